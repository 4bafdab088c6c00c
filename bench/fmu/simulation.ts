/** Moves an FMU through time, and gives it each input at the first moment that it can take one. */
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../emulator/input-error.js";
import { quote } from "../../support/quote.js";
import { LIMITS } from "../../tasksets/task-set.js";
import type { Description, Scalar } from "./description.js";
import { Fmi2Instance } from "./fmi2.js";
import { Fmi3Instance } from "./fmi3.js";
import { atTime, type Instance, type Unpacked } from "./instance.js";
import type { Progress, Started, StartRequest, TimedWrite } from "./messages.js";
import { connectPorts, type Ports } from "./ports.js";

/** Two times are the same if they differ by less than this share, which is only rounding. */
const ROUNDING = 1e-13;
/** Early returns in a row that get nowhere. A few are usual, where one event sets off another. */
const MAX_STALLS = 1000;

/** The FMU stops only at multiples of `seconds`, and with `isFixed` at every one. */
interface Grid {
  readonly seconds: number;
  readonly isFixed: boolean;
}

function chooseGrid(description: Description, { stepSeconds, tickSeconds }: StartRequest): Grid | undefined {
  const { canVaryStep, internalStepSeconds, defaultStepSeconds } = description;
  if (stepSeconds !== undefined) return { seconds: stepSeconds, isFixed: true };
  if (!canVaryStep) return { seconds: internalStepSeconds ?? defaultStepSeconds ?? tickSeconds, isFixed: true };
  return internalStepSeconds === undefined ? undefined : { seconds: internalStepSeconds, isFixed: false };
}

export class Simulation {
  private readonly ports: Ports;
  private readonly inputs: ReadonlyMap<string, Scalar>;
  private readonly instance: Instance;
  private readonly grid?: Grid;
  /** Not yet given to the FMU, the earliest first. */
  private pending: TimedWrite[] = [];
  /** From the start of the run. The FMU's own clock is ahead by its start time. */
  private nowSeconds = 0;
  private hasEnded = false;
  private readonly warnings: string[];
  /** Outputs that were out of range, and have had their warning. */
  private readonly skipped = new Set<string>();

  constructor(
    private readonly fmu: Unpacked,
    private readonly request: StartRequest,
  ) {
    this.ports = connectPorts(fmu.description, request);
    this.inputs = new Map(this.ports.inputs.map((scalar) => [scalar.name, scalar]));
    this.grid = chooseGrid(fmu.description, request);
    this.warnings = [...this.ports.warnings];
    this.instance = new (fmu.description.version === 2 ? Fmi2Instance : Fmi3Instance)(fmu);
  }

  start(): Started {
    const { instance, ports, request, grid } = this;
    const resources = join(this.fmu.folder, "resources");
    mkdirSync(resources, { recursive: true });
    instance.instantiate(resources);
    // With a tick to spare, so that rounding cannot carry the last step past the stop time.
    instance.initialize(
      this.fmu.description.startSeconds + (request.ticks + 1) * request.tickSeconds,
      ports.startValues,
    );
    if (grid && request.stepSeconds === undefined) {
      const cause = `the FMU has a fixed step, taken as ${grid.seconds} s, so an output takes effect at the start of the next`;
      this.warnings.push(`${cause}; --fmu-step gives another`);
    }
    const scalars = [...ports.sensors, ...ports.inputs, ...ports.watched];
    const units = scalars.flatMap(({ name, variable: { unit } }) =>
      unit ? [[name, unit.slice(0, LIMITS.nameLength)]] : [],
    );
    return { ...this.progress(ports.inputs), inputs: [...this.inputs.keys()], units: Object.fromEntries(units) };
  }

  /** Inputs are set only just before a step, since the standards allow no reading between the two. */
  advance(untilSeconds: number, writes: readonly TimedWrite[]): Progress {
    const wanted = writes.filter(({ name }) => this.inputs.has(name));
    this.pending = [...this.pending, ...wanted].sort((a, b) => a.seconds - b.seconds);
    const endSeconds = this.onGrid(untilSeconds, "before");
    const isAhead = (seconds: number): boolean => seconds > this.nowSeconds * (1 + ROUNDING);
    while (isAhead(endSeconds) && !this.hasEnded) {
      while (this.pending.length > 0 && !isAhead(this.pending[0].seconds)) {
        const { name, value } = this.pending.shift() as TimedWrite;
        this.instance.set(this.inputs.get(name) as Scalar, value);
      }
      const { grid, nowSeconds, pending } = this;
      const inputSeconds = pending.length > 0 ? this.onGrid(pending[0].seconds, "after") : Infinity;
      if (grid?.isFixed) this.stepTo((Math.round(nowSeconds / grid.seconds) + 1) * grid.seconds, grid.seconds);
      else this.stepTo(Math.min(inputSeconds, endSeconds));
    }
    return this.progress();
  }

  close(): void {
    this.instance.close();
  }

  /** The nearest time on that side at which the FMU can stop. */
  private onGrid(seconds: number, side: "before" | "after"): number {
    if (this.grid === undefined) return seconds;
    const steps = seconds / this.grid.seconds;
    const whole = side === "before" ? Math.floor(steps * (1 + ROUNDING)) : Math.ceil(steps * (1 - ROUNDING / 2));
    return whole * this.grid.seconds;
  }

  /** We allow no early return. An FMU that makes one all the same goes on from where it got to. */
  private stepTo(targetSeconds: number, firstStepSeconds = targetSeconds - this.nowSeconds): void {
    const { startSeconds } = this.fmu.description;
    let [from, stepSeconds] = [startSeconds + this.nowSeconds, firstStepSeconds];
    for (let stalls = 0; stepSeconds > ROUNDING * targetSeconds && !this.hasEnded; ) {
      const { hasEnded, reachedSeconds } = this.instance.step(from, stepSeconds);
      this.hasEnded = hasEnded;
      if (reachedSeconds === undefined) break;
      stalls = reachedSeconds > from ? 0 : stalls + 1;
      if (stalls === MAX_STALLS)
        throw new InputError(`keeps returning early${atTime(from)}, and gets no further; correct the model`);
      if (stalls === 0) [from, stepSeconds] = [reachedSeconds, startSeconds + targetSeconds - reachedSeconds];
    }
    this.nowSeconds = targetSeconds;
  }

  /** Reads the sensors, the watched outputs and `more`. */
  private progress(more: readonly Scalar[] = []): Progress {
    const { instance, ports, skipped, warnings } = this;
    const entries = [...ports.sensors, ...more, ...ports.watched].flatMap((scalar) => {
      const value = instance.get(scalar);
      if (Math.abs(value) <= this.request.maxValue) return [[scalar.name, value]];
      const problem = `variable ${quote(scalar.name)} is ${value}${atTime(this.nowSeconds)}`;
      if (ports.sensors.includes(scalar))
        throw new InputError(`its ${problem}; see whether the model or the loop is unstable`);
      if (!skipped.has(scalar.name)) warnings.push(`the FMU's ${problem}; such samples are left out`);
      skipped.add(scalar.name);
      return [];
    });
    const news = [...warnings.splice(0), ...instance.warnings.splice(0)];
    return { values: Object.fromEntries(entries), hasEnded: this.hasEnded, warnings: news };
  }
}
