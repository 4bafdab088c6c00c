/** What the interactive timeline shows of a run, as plain data. web/timeline draws it, in `rmtp ui` and in reports. */
import type { JobRecord } from "../../runtime/runs/trace.js";
import type { Criticality } from "../../tasksets/task-set.js";

/** The ticks [fromTick, toTick). */
export interface TickWindow {
  readonly fromTick: number;
  readonly toTick: number;
}

export interface TimelineTask {
  readonly name: string;
  readonly criticality: Criticality;
  /** C(l). */
  readonly loTicks: number;
}

export interface TimelineJob extends Omit<JobRecord, "cause" | "execution" | "slices" | "lateOutcome"> {
  readonly responseTicks?: number;
  /** Set for a lost job: when, and why. */
  readonly loss?: { readonly tick: number; readonly reason: string };
  /** For a dropped job: the place in `jobs` of the one whose overrun it made room for. */
  readonly cause?: number;
  /** On the emulator only. */
  readonly usedCycles?: number;
  readonly instructions?: number;
}

/** Stretches in which a hardware thread was busy, by rising start. A long run has millions, so they are columns. */
export interface TimelineSpans {
  readonly startCycle: readonly number[];
  readonly endCycle: readonly number[];
  readonly thread: readonly number[];
  /** A place in `jobs` or, on the kernel's thread 0, in `PHASES`. */
  readonly owner: readonly number[];
}

export interface Timeline {
  readonly title: string;
  readonly ticks: number;
  readonly periodCycles: number;
  readonly workers: number;
  readonly tasks: readonly TimelineTask[];
  /** Those of one task are in order. */
  readonly jobs: readonly TimelineJob[];
  readonly spans: TimelineSpans;
}
