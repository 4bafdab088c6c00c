/** The values of the signals: what each job is given, and what becomes of its output. */
import { quote } from "../../support/quote.js";
import type { Task, TaskSet } from "../../tasksets/task-set.js";
import { Series, type SignalSummary } from "./series.js";

const DOUBLE_BYTES = 8;

/** A job's output, as it takes effect. */
export interface SignalWrite {
  readonly task: number;
  readonly job: number;
  readonly cycle: number;
  readonly signals: Readonly<Record<string, number>>;
}

export interface ValueListeners {
  readonly onWrite?: (write: SignalWrite) => void;
  /** Every value that a signal takes, from a job or from outside. */
  readonly onSample?: (name: string, value: number, cycle: number) => void;
}

export class SignalValues {
  private readonly series = new Map<string, Series>();
  /** Outputs that wait for their job's deadline, the earliest first. */
  private readonly held: SignalWrite[] = [];
  /** By task and kind of trouble: how it first showed, and in how many jobs. */
  private readonly troubles = new Map<string, { readonly task: Task; readonly first: string; jobs: number }>();
  private readonly tasks: readonly Task[];

  constructor(
    { tasks }: TaskSet,
    private readonly periodCycles: number,
    private readonly listeners: ValueListeners,
  ) {
    this.tasks = tasks;
  }

  hasBeenSet(name: string): boolean {
    return this.series.has(name);
  }

  get(name: string): number {
    return this.series.get(name)?.value ?? 0;
  }

  set(name: string, given: number, cycle: number): void {
    // Adding 0 turns -0 into 0, as JSON does; a replay would otherwise see other bits.
    const point = { tick: cycle / this.periodCycles, value: given + 0 };
    const series = this.series.get(name);
    if (series) series.add(point);
    else this.series.set(name, new Series(point));
    this.listeners.onSample?.(name, point.value, cycle);
  }

  /** The outputs that were held until `cycle` or before take effect. */
  reach(cycle: number): void {
    while (this.held.length > 0 && this.held[0].cycle <= cycle) {
      const write = this.held.shift() as SignalWrite;
      for (const [name, value] of Object.entries(write.signals)) this.set(name, value, write.cycle);
      this.listeners.onWrite?.(write);
    }
  }

  /** For a job that is released now. */
  inputOf(index: number, job: number): { n?: number; data?: Uint8Array } {
    const { reads, inputFrom } = this.tasks[index];
    const n = inputFrom === undefined ? undefined : this.sizeFrom(inputFrom, index, job);
    if (reads === undefined) return { n };
    const view = new DataView(new ArrayBuffer(DOUBLE_BYTES * reads.length));
    for (const [place, name] of reads.entries()) view.setFloat64(DOUBLE_BYTES * place, this.get(name), true);
    return { n, data: new Uint8Array(view.buffer) };
  }

  /** Holds a job's output until `cycle`. False if it is not one finite number for each of the task's writes. */
  accept(task: number, job: number, output: Uint8Array, cycle: number): boolean {
    const { writes = [] } = this.tasks[task];
    if (writes.length === 0) return true;
    const wantedBytes = DOUBLE_BYTES * writes.length;
    if (output.length !== wantedBytes) {
      const sizes = `gave ${output.length} bytes where its writes need ${wantedBytes}`;
      this.note(task, job, "size", `${sizes}, so they kept their values; write one double for each`);
      return false;
    }
    const view = new DataView(output.buffer, output.byteOffset, output.length);
    const entries = writes.map((name, place) => [name, view.getFloat64(DOUBLE_BYTES * place, true) + 0] as const);
    const bad = entries.find(([, value]) => !Number.isFinite(value));
    if (bad) {
      this.note(task, job, "value", `gave ${bad[1]} for ${quote(bad[0])}, so its writes kept their values`);
      return false;
    }
    const place = this.held.findLastIndex((write) => write.cycle <= cycle) + 1;
    this.held.splice(place, 0, { task, job, cycle, signals: Object.fromEntries(entries) });
    return true;
  }

  /** `trouble` completes a sentence that begins "job 3". One warning stands for all of a task's troubles of one kind. */
  note(task: number, job: number, kind: string, trouble: string): void {
    const key = `${task} ${kind}`;
    const entry = this.troubles.get(key) ?? { task: this.tasks[task], first: `job ${job} ${trouble}`, jobs: 0 };
    entry.jobs++;
    this.troubles.set(key, entry);
  }

  warnings(): string[] {
    return [...this.troubles.values()].map(
      ({ task, first, jobs }) => `task ${quote(task.name)}: ${first}${jobs > 1 ? ` (${jobs} such jobs)` : ""}`,
    );
  }

  summarize(endTick: number): SignalSummary[] {
    return [...this.series].map(([name, series]) => series.summarize(name, endTick));
  }

  private sizeFrom(name: string, task: number, job: number): number {
    const wanted = Math.round(this.get(name));
    const n = Math.max(0, Math.min(wanted, this.tasks[task].hiLimit));
    if (n !== wanted) this.note(task, job, "n", `got n = ${n}, since ${quote(name)} was out of range at ${wanted}`);
    return n;
  }
}
