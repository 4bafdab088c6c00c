/** One task, from the file's times to whole ticks. */
import type { Machine } from "../emulator/machine.js";
import type { NamedEntry, RefuseField } from "./arrivals.js";
import { inputLimits } from "./input-limits.js";
import { snap, type TimeField, toTicks } from "./quantum.js";
import { LIMITS, resolveWorkload, type Task } from "./task-set.js";
import { wcetTicks } from "./wcet-function.js";

/** A time that is no whole number of ticks. `given` and `used` are in the file's unit. */
export interface Rounding {
  readonly task: string;
  readonly field: TimeField;
  readonly given: number;
  readonly used: number;
}

/** What a task's definition needs from its set. It adds its own roundings to `rounding`. */
export interface Surroundings {
  readonly quantum: number;
  readonly machine: Machine;
  readonly workers: number;
  readonly folder: string;
  readonly rounding: Rounding[];
  readonly refuse: RefuseField;
  readonly warn: (problem: string) => void;
}

type Convert = (field: TimeField, given: number) => number;
type Work = Pick<Task, "wcet" | "wcetHi" | "loLimit" | "hiLimit" | "inputs">;

export function defineTask(entry: NamedEntry, context: Surroundings): Task {
  const convert = converter(entry.name, context);
  checkGivenTimes(entry, context.refuse);
  const period = convert("period", entry.period);
  const deadline = entry.deadline === entry.period ? period : convert("deadline", entry.deadline);
  const work = (entry.wcetHi === undefined ? sizedWork : twoLevelWork)(entry, deadline, convert, context);
  const offset = convert("offset", entry.offset);
  const jitter = convert("jitter", entry.jitter ?? 0);
  const releases = entry.releases?.map((release) => convert("releases", release));
  if (jitter >= deadline) {
    context.refuse("jitter", `rounds up to ${jitter} ticks, the whole deadline; give a smaller --quantum`);
  }
  if (Array.isArray(work.inputs) && work.inputs.some((size) => size > work.hiLimit)) {
    context.warn(`inputs are capped at ${entry.wcetHi ?? work.hiLimit}`);
  }
  checkPlaceAndProgram(entry, context);
  // A key that only repeats its default is left out.
  const optional = {
    function: entry.function,
    args: entry.args,
    reads: entry.reads,
    writes: entry.writes,
    inputFrom: entry.inputFrom,
    writesAt: entry.writesAt === "deadline" ? entry.writesAt : undefined,
    workload: entry.workload && resolveWorkload(entry.workload, context.folder),
    priority: entry.priority,
    targetIpc: entry.targetIpc,
    releases,
    jitter: jitter || undefined,
    after: entry.after,
    onMiss: entry.onMiss === "continue" ? entry.onMiss : undefined,
    fixedPriority: entry.fixedPriority,
    worker: entry.worker,
  };
  const used = Object.fromEntries(Object.entries(optional).filter(([, value]) => value !== undefined));
  return { name: entry.name, criticality: entry.criticality, period, deadline, offset, ...work, ...used };
}

function checkPlaceAndProgram(entry: NamedEntry, { machine, workers, refuse }: Surroundings): void {
  const { priority, worker = 1, workload } = entry;
  if (priority !== undefined && priority >= machine.priorityLevels - 1) {
    refuse("priority", `${priority} is not below the kernel's; give at most ${machine.priorityLevels - 2}`);
  }
  if (worker > workers) refuse("worker", `there is no worker ${worker}; give 1 to ${workers}, or more --workers`);
  if (workload === undefined && (entry.function ?? entry.args) !== undefined) {
    refuse(entry.function ? "function" : "args", "goes with an ELF workload; name the program as workload");
  }
}

function converter(task: string, { quantum, rounding, refuse }: Surroundings): Convert {
  return (field, given) => {
    const ticks = toTicks(field, given, quantum);
    const limit = field === "releases" ? LIMITS.runTicks : LIMITS.ticks;
    if (ticks > limit) refuse(field, `${given} is above the limit of ${limit} ticks; give a larger --quantum`);
    if (ticks < 1 && (field === "period" || field === "deadline")) {
      refuse(field, `${given} is less than a tick of ${quantum}; give a smaller --quantum`);
    }
    const used = snap(ticks * quantum);
    if (used !== snap(given)) rounding.push({ task, field, given, used });
    return ticks;
  };
}

/** What the user would call the time that a job has. */
function windowName({ deadline, period }: NamedEntry): string {
  return deadline === period ? "period" : "deadline";
}

function checkGivenTimes(entry: NamedEntry, refuse: RefuseField): void {
  const { wcet, wcetHi, deadline, jitter = 0 } = entry;
  for (const [field, time] of Object.entries({ wcet, wcetHi })) {
    if (typeof time !== "number" || snap(time) <= snap(deadline)) continue;
    refuse(field, `${time} is above the ${windowName(entry)} of ${deadline}; lower the WCET or allow more time`);
  }
  if (jitter >= deadline) {
    refuse("jitter", `${jitter} leaves nothing of the ${windowName(entry)} of ${deadline}; lower it`);
  }
}

function convertWcet(
  field: "wcet" | "wcetHi",
  entry: NamedEntry,
  deadline: number,
  convert: Convert,
  { refuse }: Surroundings,
): number {
  const ticks = convert(field, entry[field] as number);
  if (ticks <= deadline) return ticks;
  return refuse(
    field,
    `rounds up to ${ticks} ticks, above the ${windowName(entry)} of ${deadline}; give a smaller --quantum`,
  );
}

/** A job's input is a size, and its WCET a number or a function of that. */
function sizedWork(entry: NamedEntry, deadline: number, convert: Convert, context: Surroundings): Work {
  const { machine, refuse } = context;
  const wcet = typeof entry.wcet === "number" ? convertWcet("wcet", entry, deadline, convert, context) : entry.wcet;
  const { loLimit, hiLimit } = inputLimits({ ...entry, deadline, wcet }, machine.tickCycles, refuse);
  for (const [field, size] of Object.entries({ loLimit, hiLimit })) {
    const ticks = wcetTicks(wcet, size, machine.tickCycles);
    if (ticks <= deadline) continue;
    const bound = `${windowName(entry)} of ${deadline}`;
    refuse(field, `the WCET for n = ${size} is ${ticks} ticks, above the ${bound}; lower the limit or allow more time`);
  }
  return { wcet, loLimit, hiLimit, inputs: entry.inputs ?? [loLimit] };
}

/** A job's input is its length, between C(LO) and C(HI). */
function twoLevelWork(entry: NamedEntry, deadline: number, convert: Convert, context: Surroundings): Work {
  const { quantum, refuse, warn } = context;
  const { wcet: given, wcetHi: givenHi = 0, inputs: lengths } = entry;
  if (typeof given !== "number") return refuse("wcetHi", "goes with a number for wcet; with a function, give hiLimit");
  if (entry.loLimit !== undefined || entry.hiLimit !== undefined) {
    refuse("wcetHi", "does not go with loLimit or hiLimit, which wcet and wcetHi replace; remove those");
  }
  const wcet = convertWcet("wcet", entry, deadline, convert, context);
  const inputs = Array.isArray(lengths)
    ? lengths.map((length) => convert("inputs", length))
    : lengths && { mean: snap(lengths.mean / quantum), sd: snap(lengths.sd / quantum) };
  if (entry.criticality === "lo") {
    if (givenHi !== given) warn(`a lo-task is budgeted its C(LO) of ${given}, so its C(HI) of ${givenHi} is not used`);
    return { wcet, loLimit: 0, hiLimit: 0, inputs: [0] };
  }
  if (givenHi < given) refuse("wcetHi", `${givenHi} is below the wcet of ${given}; C(HI) is the larger of the two`);
  const wcetHi = convertWcet("wcetHi", entry, deadline, convert, context);
  return { wcet, wcetHi, loLimit: wcet, hiLimit: wcetHi, inputs: inputs ?? [wcet] };
}
