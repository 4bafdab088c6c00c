/** Follows each sample along every path, and measures how long it takes. It needs times only, and no values. */
import { quote } from "../../support/quote.js";
import type { Task, TaskSet } from "../../tasksets/task-set.js";
import { inputsOf, MAX_PATHS, type Path, type Wiring } from "./wiring.js";

export interface Spread {
  readonly least: number;
  readonly mean: number;
  readonly worst: number;
}

/** Null where too few samples came through: age needs one, and reaction two. */
export interface Delays {
  /** From a change at the sensor, at any moment, to the first output that rests on it. */
  readonly reaction: Spread | null;
  /** From the sample that an output rests on to that output. */
  readonly age: Spread | null;
  /** The worst age less the least. */
  readonly jitter: number | null;
}

export interface PathLatency {
  /** Empty if the first task is a source of its own. */
  readonly sensors: readonly string[];
  readonly tasks: readonly string[];
  /** Empty if the last task writes nothing that leaves the set. */
  readonly actuators: readonly string[];
  /** Those of the last task that rest on a sample. */
  readonly outputs: number;
  readonly cycles: Delays;
  readonly seconds: Delays;
}

interface Moment {
  readonly task: number;
  readonly job: number;
  readonly cycle: number;
}

/** One job read what another wrote. */
export interface Flow {
  readonly signals: readonly string[];
  readonly from: Moment;
  readonly to: Moment;
}

/** What a job read at its release. */
export interface JobReading extends Moment {
  /** By path that ends with the job's task: the cycle of the sample that the job rests on. */
  readonly sampleCycles: Map<Path, number>;
}

/** The order of reads and writes within one cycle. */
export enum Turn {
  /** First, so that a job released in this cycle sees one that finishes in it. */
  Write,
  Release,
  /** What follows from those: the read of a job that comes after another, or the write of one that takes no time. */
  Consequence,
}

interface Step {
  readonly cycle: number;
  readonly turn: Turn;
  readonly isWrite: boolean;
  readonly reading: JobReading;
}

/** The least, weighted mean and worst of some delays, in cycles. */
class Sums {
  private least = Infinity;
  private total = 0;
  private weight = 0;
  worst = 0;

  /** Values that are spread evenly from `least` to `worst`. */
  add(least: number, worst: number, weight: number): void {
    this.least = Math.min(this.least, least);
    this.worst = Math.max(this.worst, worst);
    this.total += (weight * (least + worst)) / 2;
    this.weight += weight;
  }

  spread(unitCycles: number): Spread | null {
    if (this.weight === 0) return null;
    const [least, mean, worst] = [this.least, this.total / this.weight, this.worst].map((sum) => sum / unitCycles);
    return { least, mean, worst };
  }
}

class PathMeter {
  outputs = 0;
  private readonly reaction = new Sums();
  private readonly age = new Sums();
  private newestSampleCycle?: number;

  constructor(readonly path: Path) {}

  addOutput(cycle: number, sampleCycle: number): void {
    const { newestSampleCycle: before = sampleCycle } = this;
    this.outputs++;
    this.age.add(cycle - sampleCycle, cycle - sampleCycle, 1);
    // Every change since the last sample that came through shows now, for the first time.
    if (sampleCycle > before) this.reaction.add(cycle - sampleCycle, cycle - before, sampleCycle - before);
    this.newestSampleCycle = Math.max(before, sampleCycle);
  }

  /** Whether, at `cycle`, a change has been waiting for longer than the worst reaction so far. */
  isStarvedAt(cycle: number): boolean {
    return this.reaction.worst > 0 && cycle - (this.newestSampleCycle ?? cycle) > this.reaction.worst;
  }

  delays(unitCycles: number): Delays {
    const cycles = this.age.spread(1);
    const jitter = cycles && (cycles.worst - cycles.least) / unitCycles;
    return { reaction: this.reaction.spread(unitCycles), age: this.age.spread(unitCycles), jitter };
  }
}

/** Reads and writes may be told out of order; `settle` takes them in the order of time. */
export class LatencyTracker {
  private readonly agenda: Step[] = [];
  private readonly lastWrites = new Map<string, Step>();
  private readonly tasks: readonly Task[];
  private readonly meters: readonly PathMeter[];
  private readonly isComplete: boolean;
  /** By task: the paths that end with it, and the signals that it reads. */
  private readonly metersOf: readonly PathMeter[][];
  private readonly inputs: readonly string[][];

  constructor(
    { tasks }: TaskSet,
    private readonly wiring: Wiring,
    private readonly periodCycles: number,
    private readonly onFlow?: (flow: Flow) => void,
  ) {
    const { paths, isComplete } = wiring.paths();
    this.tasks = tasks;
    this.isComplete = isComplete;
    this.meters = paths.map((path) => new PathMeter(path));
    this.metersOf = tasks.map((_, task) => this.meters.filter(({ path }) => path.tasks.at(-1) === task));
    this.inputs = tasks.map(inputsOf);
  }

  read(task: number, job: number, cycle: number, turn: Turn): JobReading {
    const reading = { task, job, cycle, sampleCycles: new Map() };
    this.plan({ cycle, turn, isWrite: false, reading });
    return reading;
  }

  write(reading: JobReading, cycle: number): void {
    const turn = cycle > reading.cycle ? Turn.Write : Turn.Consequence;
    this.plan({ cycle: Math.max(cycle, reading.cycle), turn, isWrite: true, reading });
  }

  /** Call it once everything before `endCycle` has been told. */
  settle(endCycle: number): void {
    const { agenda } = this;
    let done = 0;
    for (; done < agenda.length && agenda[done].cycle < endCycle; done++) {
      if (agenda[done].isWrite) this.takeWrite(agenda[done]);
      else this.takeRead(agenda[done].reading);
    }
    if (done > 0) agenda.splice(0, done);
  }

  /** An actuator is a signal that no task reads, or one of `plantReads`. */
  summarize(
    endCycle: number,
    clockHz: number,
    plantReads: readonly string[],
  ): { latency: PathLatency[]; warnings: string[] } {
    const { tasks, wiring } = this;
    const latency: PathLatency[] = [];
    const warnings = this.isComplete
      ? []
      : [`the signals form over ${MAX_PATHS} paths; only the shortest are measured`];
    for (const meter of this.meters) {
      const { path, outputs } = meter;
      const { writes = [] } = tasks[path.tasks[path.tasks.length - 1]];
      const actuators = writes.filter((name) => !wiring.readers.has(name) || plantReads.includes(name));
      if (actuators.length === 0 && !path.isDeadEnd) continue;
      const route = { sensors: wiring.sensorsOf(path.tasks[0]), tasks: path.tasks.map((task) => tasks[task].name) };
      latency.push({ ...route, actuators, outputs, cycles: meter.delays(1), seconds: meter.delays(clockHz) });
      if (!meter.isStarvedAt(endCycle)) continue;
      const names = route.tasks.map(quote).join(" > ");
      warnings.push(`when the run ended, ${names} had passed on no new sample for longer than its worst reaction time`);
    }
    return { latency, warnings };
  }

  private plan(step: Step): void {
    const isEarlier = ({ cycle, turn }: Step): boolean =>
      cycle < step.cycle || (cycle === step.cycle && turn <= step.turn);
    this.agenda.splice(this.agenda.findLastIndex(isEarlier) + 1, 0, step);
  }

  private takeRead({ task, job, cycle, sampleCycles }: JobReading): void {
    const inputs = this.inputs[task];
    const sources = new Set(inputs.flatMap((name) => this.lastWrites.get(name) ?? []));
    for (const { path } of this.metersOf[task]) {
      // A plant is sampled on the tick, though a job that comes after another is released a little later.
      if (path.before === undefined) sampleCycles.set(path, cycle - (cycle % this.periodCycles));
      else {
        for (const { reading } of sources) {
          const sampleCycle = reading.sampleCycles.get(path.before);
          if (sampleCycle !== undefined) sampleCycles.set(path, sampleCycle);
        }
      }
    }
    for (const source of this.onFlow ? sources : []) {
      const signals = inputs.filter((name) => this.lastWrites.get(name) === source);
      const from = { task: source.reading.task, job: source.reading.job, cycle: source.cycle };
      this.onFlow?.({ signals, from, to: { task, job, cycle } });
    }
  }

  private takeWrite(step: Step): void {
    const { task, sampleCycles } = step.reading;
    for (const name of this.tasks[task].writes ?? []) this.lastWrites.set(name, step);
    for (const meter of this.metersOf[task]) {
      const sampleCycle = sampleCycles.get(meter.path);
      if (sampleCycle !== undefined) meter.addOutput(step.cycle, sampleCycle);
    }
  }
}
