/** Sets a replay's events beside the recorded ones. */
import { isDeepStrictEqual } from "node:util";
import type { JobEvent } from "./protocol.js";

/** Events are matched by their type, task and job. */
export interface Differences {
  readonly same: number;
  /** The same but for their tick and cycles, and the furthest that one of them moved. */
  readonly moved: number;
  readonly largestShiftCycles: number;
  /** With other content, such as a job's output. */
  readonly changed: number;
  readonly onlyRecorded: number;
  readonly onlyReplayed: number;
}

type AnyEvent = Record<string, unknown>;

/** Past this many unmatched events on one side, the oldest is taken to have no match. */
const MAX_UNMATCHED = 100_000;

function withoutTimes({ tick, cycle, usedCycles, ...rest }: AnyEvent): AnyEvent {
  return rest;
}

export class EventComparison {
  /** The first line of the recording that the replay did not repeat in its place. */
  firstDifference?: string;
  /** Replayed events whose line of the recording has not been read yet. */
  private readonly inOrder: JobEvent[] = [];
  private readonly counts = { same: 0, moved: 0, largestShiftCycles: 0, changed: 0, onlyRecorded: 0, onlyReplayed: 0 };
  private readonly unmatched = { onlyRecorded: new Map<string, AnyEvent>(), onlyReplayed: new Map<string, AnyEvent>() };

  get differences(): Differences {
    return { ...this.counts };
  }

  /** Takes an event of the replay. */
  onEvent(event: JobEvent): void {
    if (this.firstDifference === undefined) this.inOrder.push(event);
    this.match({ ...event }, "onlyReplayed", "onlyRecorded");
  }

  /** Takes an event of the recording. */
  expect(event: AnyEvent, place: string): void {
    if (!isDeepStrictEqual(this.inOrder.shift(), event)) this.firstDifference ??= place;
    this.match(event, "onlyRecorded", "onlyReplayed");
  }

  expectNoMore(place: string): void {
    if (this.inOrder.length > 0) this.firstDifference ??= place;
  }

  private match(event: AnyEvent, side: keyof typeof this.unmatched, otherSide: keyof typeof this.unmatched): void {
    const { counts, unmatched } = this;
    const key = JSON.stringify([event.type, event.task, event.job]);
    const other = unmatched[otherSide].get(key);
    if (other === undefined) {
      counts[side]++;
      const waiting = unmatched[side].set(key, event);
      if (waiting.size > MAX_UNMATCHED) waiting.delete(waiting.keys().next().value as string);
      return;
    }
    unmatched[otherSide].delete(key);
    counts[otherSide]--;
    if (isDeepStrictEqual(event, other)) counts.same++;
    else if (!isDeepStrictEqual(withoutTimes(event), withoutTimes(other))) counts.changed++;
    else {
      counts.moved++;
      // Some events have a tick and no cycle.
      const shiftCycles = Math.abs(Number(event.cycle) - Number(other.cycle)) || 0;
      counts.largestShiftCycles = Math.max(counts.largestShiftCycles, shiftCycles);
    }
  }
}

export function describeDifferences(differences: Differences): string {
  const { same, moved, largestShiftCycles, changed, onlyRecorded, onlyReplayed } = differences;
  return (
    `${same} events are the same, ${moved} differ only in time (by up to ${largestShiftCycles} cycles), ${changed} differ in ` +
    `content, ${onlyRecorded} are only in the recording and ${onlyReplayed} only in the replay`
  );
}
