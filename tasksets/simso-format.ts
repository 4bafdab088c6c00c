/** SimSo's XML configurations. Task times are in milliseconds, the duration in cycles. */
import { InputError } from "../emulator/input-error.js";
import { quote, quoteAll } from "../support/quote.js";
import type { Draft } from "./define.js";
import { snap } from "./quantum.js";
import { findScheduler, pack } from "./simso-schedulers.js";
import { children, type Element, parseXml, type Refuse, readNumber, toNumber } from "./simso-xml.js";

const DEFAULT_CYCLES_PER_MS = 1_000_000;

/** By element: the attributes that we read, or that matter only to SimSo's other execution-time models. */
const KNOWN_ATTRIBUTES = {
  simulation: "duration cycles_per_ms etm use_wcet penalty_preemption penalty_migration",
  sched: "class className",
  processors: "",
  processor: "name id speed",
  task:
    "name id task_type periodic period deadline activationDate list_activation_dates followed_by abort_on_miss WCET " +
    "criticality priority ACET et_stddev base_cpi instructions mix stack",
};
const OVERHEAD = /overhead|^preemption_cost$/;

interface Reader {
  readonly refuse: Refuse;
  readonly warnings: string[];
}

export function draftFromSimso(text: string, path: string, givenWorkers?: number): Draft {
  const refuse: Refuse = (place, problem) => {
    throw new InputError(`${path}: ${place}: ${problem}`);
  };
  const [simulation] = children(parseXml(text, refuse), "simulation");
  if (!simulation) refuse("line 1", "the root element is not <simulation>; give a SimSo configuration");
  const processors = children(simulation, "processors").flatMap((list) => children(list, "processor"));
  const elements = children(simulation, "tasks").flatMap((list) => children(list, "task"));
  const sched = children(simulation, "sched")[0]?.attributes;
  const named = sched?.class ?? sched?.className;
  const scheduler = findScheduler(named ?? "");
  const isFixed = scheduler?.packing === "by cpu";

  const reader = { refuse, warnings: describeIgnored(simulation, processors, elements, isFixed) };
  if (named && !scheduler) {
    reader.warnings.push(`rmtp does not have the scheduler ${quote(named)}; --policy chooses one`);
  }
  const tasks = readTasks(elements, commonSpeed(processors, refuse), reader);
  const duration = readNumber(simulation, "duration", "<simulation>", refuse);
  const cyclesPerMs = readNumber(simulation, "cycles_per_ms", "<simulation>", refuse) ?? DEFAULT_CYCLES_PER_MS;
  const document = {
    workers: processors.length,
    durationTicks: duration && cyclesPerMs ? duration / cyclesPerMs : undefined,
    policy: scheduler?.policy,
    // SimSo's priority is 0 unless it is given.
    tasks:
      scheduler?.policy === "fp" ? tasks.map((task) => ({ ...task, fixedPriority: task.fixedPriority ?? 0 })) : tasks,
  };
  const utilizations = tasks.map(({ wcet = 0, period, deadline }) => wcet / (period ?? deadline ?? 1));
  const onMisfit = (task: number): unknown =>
    reader.warnings.push(
      `${named} fits the task ${quote(tasks[task].name)} nowhere; it goes to the least loaded worker`,
    );
  const packing = scheduler?.packing;
  const partition =
    packing === "by cpu"
      ? fixedPartition(elements, processors, refuse)
      : packing && pack(packing, utilizations, givenWorkers ?? processors.length, onMisfit);
  return { document, unit: "ms", warnings: reader.warnings, isSimso: true, partition };
}

function commonSpeed(processors: readonly Element[], refuse: Refuse): number {
  if (processors.length === 0) refuse("<processors>", "there is no processor; add one for each worker");
  const speeds = new Set(processors.map((processor) => readNumber(processor, "speed", "<processor>", refuse) ?? 1));
  const [speed, other] = speeds;
  if (other !== undefined) {
    refuse(
      "<processors>",
      `processors of unequal speed (${speed} and ${other}) cannot be modelled; give all one speed`,
    );
  }
  if (speed <= 0) refuse("<processor>, speed", `${speed} is too small; give more than 0`);
  return speed;
}

function placeOf({ attributes }: Element, index: number): string {
  return `tasks[${index}]${attributes?.name ? ` (${quote(attributes.name)})` : ""}`;
}

function fixedPartition(tasks: readonly Element[], processors: readonly Element[], refuse: Refuse): number[] {
  return tasks.map((task, index) => {
    const worker =
      processors.findIndex(({ attributes }) => Number(attributes?.id) === Number(task.attributes?.cpu)) + 1;
    return worker || refuse(`${placeOf(task, index)}, cpu`, "names no processor; give the id of one");
  });
}

/** SimSo tells tasks apart by their ids, so names may repeat. */
function uniqueNames(tasks: readonly Element[], warnings: string[]): string[] {
  const given = tasks.map(({ attributes }, index) => attributes?.name || `T${index + 1}`);
  const taken = new Set(given);
  const renamed: string[] = [];
  const names = given.map((name, index) => {
    if (given.indexOf(name) === index) return name;
    let unique = `${name} #${tasks[index].attributes?.id ?? index + 1}`;
    while (taken.has(unique)) unique += `.${index + 1}`;
    taken.add(unique);
    renamed.push(unique);
    return unique;
  });
  if (renamed.length > 0) warnings.push(`tasks that repeat a name get their id too: ${quoteAll(renamed)}`);
  return names;
}

function typeOf({ attributes = {} }: Element): string {
  // Files from before task_type say periodic="no".
  return (attributes.task_type ?? (attributes.periodic === "no" ? "aperiodic" : "periodic")).toLowerCase();
}

/** By task: the index of the one that it follows. */
function readSources(tasks: readonly Element[], refuse: Refuse): number[] {
  const sources: number[] = [];
  const ids = tasks.map(({ attributes }) => Number(attributes?.id));
  for (const [index, task] of tasks.entries()) {
    const id = readNumber(task, "followed_by", placeOf(task, index), refuse);
    if (id === undefined) continue;
    const place = `${placeOf(task, index)}, followed_by`;
    const follower = ids.indexOf(id);
    if (follower < 0) refuse(place, `no task has the id ${id}; name one that does`);
    if (typeOf(tasks[follower]) !== "aperiodic" || sources[follower] !== undefined) {
      refuse(place, `task ${id} has other releases too, which cannot be modelled; follow it with an APeriodic copy`);
    }
    sources[follower] = index;
  }
  return sources;
}

function readArrivals(task: Element, place: string, after: string | undefined, { refuse, warnings }: Reader) {
  const type = typeOf(task);
  const period = readNumber(task, "period", place, refuse);
  if (type === "periodic") return { period, offset: readNumber(task, "activationDate", place, refuse) };
  if (type === "aperiodic") {
    // SimSo releases it only after another task, so by itself it has no job.
    return { period: period || undefined, after, releases: after === undefined ? [] : undefined };
  }
  if (type !== "sporadic") refuse(place, `${quote(type)} is no task_type; give Periodic, Sporadic or APeriodic`);
  const dates = (task.attributes?.list_activation_dates ?? "").split(",").filter((date) => date.trim() !== "");
  const releases = dates.map((date) => toNumber(date, `${place}, list_activation_dates`, refuse)).sort((a, b) => a - b);
  const isCloser = releases.some((date, index) => index > 0 && snap(date) < snap(releases[index - 1] + (period ?? 0)));
  if (isCloser) {
    warnings.push(`${place}: its dates are closer than its period of ${period}, so their least gap is its period`);
  }
  return { period: isCloser ? undefined : period || undefined, releases };
}

function readTasks(tasks: readonly Element[], speed: number, reader: Reader) {
  const names = uniqueNames(tasks, reader.warnings);
  const sources = readSources(tasks, reader.refuse);
  return tasks.map((task, index) => {
    const { criticality, abort_on_miss: aborts = "yes", priority } = task.attributes ?? {};
    const place = placeOf(task, index);
    const wcet = readNumber(task, "WCET", place, reader.refuse);
    if (aborts !== "yes" && !/^(no|false)$/i.test(aborts)) {
      reader.warnings.push(
        `${place}: abort_on_miss=${quote(aborts)} is not "yes", so, as in SimSo, a late job goes on`,
      );
    }
    return {
      name: names[index],
      criticality: criticality?.toLowerCase(),
      ...readArrivals(task, place, names[sources[index]], reader),
      deadline: readNumber(task, "deadline", place, reader.refuse),
      wcet: wcet && snap(wcet / speed),
      onMiss: aborts === "yes" ? "abort" : "continue",
      fixedPriority: priority ? toNumber(priority, `${place}, priority`, reader.refuse) : undefined,
    };
  });
}

/** The execution-time model as the file names it, unless that is the WCET. Files from before `etm` have `use_wcet`. */
function otherTimeModel({ attributes = {} }: Element): string | undefined {
  const { etm, use_wcet: usesWcet = "yes" } = attributes;
  if (etm !== undefined) return etm === "wcet" ? undefined : quote(etm);
  return ["yes", "true"].includes(usesWcet) ? undefined : `use_wcet=${quote(usesWcet)}`;
}

function describeIgnored(
  simulation: Element,
  processors: readonly Element[],
  tasks: readonly Element[],
  readsCpu: boolean,
): string[] {
  const elements = {
    task: tasks,
    simulation: [simulation],
    sched: children(simulation, "sched"),
    processors: children(simulation, "processors"),
    processor: processors,
  };
  const ignored = Object.entries(elements).flatMap(([tag, list]) => {
    const known = [...KNOWN_ATTRIBUTES[tag as keyof typeof elements].split(" "), ...(readsCpu ? ["cpu"] : [])];
    const given = list.flatMap(({ attributes = {} }) => Object.entries(attributes));
    return given.filter(([name, value]) => !known.includes(name) && !(OVERHEAD.test(name) && Number(value) === 0));
  });
  const names = [...new Set(ignored.map(([name]) => name))];
  const model = otherTimeModel(simulation);
  return [
    model !== undefined && `the execution-time model ${model} is ignored; every job takes its WCET`,
    names.length > 0 && `ignored attributes: ${quoteAll(names)}`,
  ].filter((warning) => warning !== false);
}
