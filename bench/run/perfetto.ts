/** A trace in the Trace Event Format (JSON), which ui.perfetto.dev opens. */

import type { Machine } from "../../emulator/machine.js";
import { isLost, type JobRecord, lossTick, type Slice, type Trace } from "../../runtime/runs/trace.js";
import type { Flow } from "../../runtime/signals/latency.js";
import type { TaskSet } from "../../tasksets/task-set.js";
import { jobRow } from "./job-table.js";

/** The format groups tracks into processes and threads. Thread ids are kept apart, since viewers take them as global. */
interface Track {
  readonly pid: number;
  readonly tid: number;
}

const THREADS_PID = 1;
const TASKS_PID = 2;
const CHUNK_LENGTH = 1 << 16;

const threadTrack = (thread: number): Track => ({ pid: THREADS_PID, tid: 100 + thread });
const taskTrack = (task: number): Track => ({ pid: TASKS_PID, tid: 10_000 + task });

/** Gathered as bytes, since a long trace passes the longest string that V8 allows. */
class TraceEvents {
  private readonly chunks: Buffer[] = [];
  private text = '{"traceEvents":[';
  private separator = "\n";
  private arrows = 0;

  constructor(private readonly clockHz: number) {}

  name(kind: "process" | "thread", track: Track, name: string): void {
    this.add({ ph: "M", name: `${kind}_name`, ...track, args: { name } });
  }

  span(track: Track, name: string, startCycle: number, endCycle: number, args?: object): void {
    const [start, end] = [this.nanoseconds(startCycle), this.nanoseconds(endCycle)];
    this.add({ ph: "X", name, ...track, ts: start / 1000, dur: (end - start) / 1000, args });
  }

  instant(track: Track, name: string, cycle: number, args: object): void {
    this.add({ ph: "i", s: "t", name, ...track, ts: this.nanoseconds(cycle) / 1000, args });
  }

  /** Each end is tied to the span that is under way on its track. */
  arrow(name: string, from: Track, fromCycle: number, to: Track, toCycle: number): void {
    const flow = { name, cat: "signal", id: ++this.arrows };
    this.add({ ph: "s", ...flow, ...from, ts: this.nanoseconds(fromCycle) / 1000 });
    this.add({ ph: "f", bp: "e", ...flow, ...to, ts: this.nanoseconds(toCycle) / 1000 });
  }

  finish(metadata: object): Buffer {
    return Buffer.concat([...this.chunks, Buffer.from(`${this.text}\n],\n"metadata":${JSON.stringify(metadata)}}\n`)]);
  }

  /** Whole, so that rounding in the viewer cannot make neighbouring spans overlap. */
  private nanoseconds(cycle: number): number {
    return Math.round((cycle * 1e9) / this.clockHz);
  }

  private add(event: object): void {
    this.text += this.separator + JSON.stringify(event);
    this.separator = ",\n";
    if (this.text.length < CHUNK_LENGTH) return;
    this.chunks.push(Buffer.from(this.text));
    this.text = "";
  }
}

function nameTracks(events: TraceEvents, { workers, tasks }: TaskSet): void {
  events.name("process", threadTrack(0), "Hardware threads");
  events.name("thread", threadTrack(0), "thread 0 (kernel)");
  for (let thread = 1; thread <= workers; thread++) events.name("thread", threadTrack(thread), `thread ${thread}`);
  events.name("process", taskTrack(0), "Tasks");
  for (const [task, { name, criticality }] of tasks.entries()) {
    events.name("thread", taskTrack(task), `${name} (${criticality})`);
  }
}

function addJob(events: TraceEvents, job: JobRecord, taskSet: TaskSet, trace: Trace): void {
  const track = taskTrack(job.task);
  const row = jobRow(job, taskSet, trace);
  const mark = (name: string, tick: number, args: object): void => {
    if (tick <= trace.ticks) events.instant(track, name, tick * trace.periodCycles, args);
  };
  mark("release", job.releaseTick, row);
  mark("deadline", job.deadlineTick, { job: job.job });
  if (job.overrun) mark("overrun", job.overrun.tick, { job: job.job, n: job.n, extraTicks: job.overrun.extraTicks });
  if (isLost(job)) mark(job.outcome, lossTick(job), row);
  for (const { thread, startCycle, endCycle } of job.slices) {
    events.span(threadTrack(thread), taskSet.tasks[job.task].name, startCycle, endCycle, { job: job.job });
    events.span(track, `job ${job.job}`, startCycle, endCycle, { thread });
  }
}

/** An arrow from the last stretch of the job that wrote to the first of the job that read, if both ran. */
function addFlows(events: TraceEvents, { jobs, flows }: Trace): void {
  if (flows.length === 0) return;
  const slicesOf = new Map(jobs.map(({ task, job, slices }) => [`${task} ${job}`, slices]));
  const ranIn = ({ task, job }: Flow["to"]): Slice[] =>
    slicesOf.get(`${task} ${job}`)?.filter(({ startCycle, endCycle }) => endCycle > startCycle) ?? [];
  const middle = ({ startCycle, endCycle }: Slice): number => (startCycle + endCycle) / 2;
  for (const { signals, from, to } of flows) {
    const [source, target] = [ranIn(from).at(-1), ranIn(to).at(0)];
    if (source === undefined || target === undefined) continue;
    events.arrow(signals.join(", "), taskTrack(from.task), middle(source), taskTrack(to.task), middle(target));
  }
}

/** `metadata` says which run this is. */
export function formatPerfettoTrace(trace: Trace, taskSet: TaskSet, metadata: { readonly machine: Machine }): Buffer {
  const events = new TraceEvents(metadata.machine.clockHz);
  nameTracks(events, taskSet);
  for (const { phase, startCycle, endCycle } of trace.kernelSpans) {
    events.span(threadTrack(0), phase, startCycle, endCycle);
  }
  for (const job of trace.jobs) addJob(events, job, taskSet, trace);
  addFlows(events, trace);
  return events.finish(metadata);
}
