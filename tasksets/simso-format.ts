/** SimSo's XML configurations. Task times are in milliseconds, the duration in cycles. */
import { XMLParser, XMLValidator } from "fast-xml-parser";
import { InputError } from "../emulator/input-error.js";
import { MAX_NESTING } from "../support/read-document.js";
import { parseNumber } from "../support/read-number.js";
import { oneLine, quote } from "../support/read-text.js";
import type { Draft } from "./define.js";
import { snap } from "./quantum.js";

interface Element {
  readonly attributes?: Readonly<Record<string, string>>;
}

type Refuse = (place: string, problem: string) => never;

const DEFAULT_CYCLES_PER_MS = 1_000_000;
const READ_ATTRIBUTES = [
  "name",
  "id",
  "task_type",
  "periodic",
  "period",
  "deadline",
  "activationDate",
  "WCET",
  "criticality",
];
/** SimSo writes these for every task; they matter only to its other execution-time models, or to other kinds of task. */
const UNUSED_ATTRIBUTES = [
  "ACET",
  "et_stddev",
  "base_cpi",
  "instructions",
  "mix",
  "stack",
  "list_activation_dates",
  "abort_on_miss",
];
const OVERHEADS = [
  "overhead",
  "overhead_activate",
  "overhead_terminate",
  "cl_overhead",
  "cs_overhead",
  "preemption_cost",
];

export function draftFromSimso(text: string, path: string): Draft {
  const refuse: Refuse = (place, problem) => {
    throw new InputError(`${path}: ${place}: ${problem}`);
  };
  const [simulation] = children(parseXml(text, refuse), "simulation");
  if (!simulation) refuse("line 1", "the root element is not <simulation>; give a SimSo configuration");
  const processors = children(simulation, "processors").flatMap((list) => children(list, "processor"));
  const tasks = children(simulation, "tasks").flatMap((list) => children(list, "task"));
  const speed = commonSpeed(processors, refuse);
  const duration = readNumber(simulation, "duration", "<simulation>", refuse);
  const cyclesPerMs = readNumber(simulation, "cycles_per_ms", "<simulation>", refuse) ?? DEFAULT_CYCLES_PER_MS;
  const document = {
    workers: processors.length,
    durationTicks: duration && cyclesPerMs ? duration / cyclesPerMs : undefined,
    tasks: tasks.map((task, index) => readTask(task, index, speed, refuse)),
  };
  return { document, unit: "ms", warnings: describeIgnored(simulation, processors, tasks) };
}

function parseXml(text: string, refuse: Refuse): Element {
  if (text.includes("<!ENTITY")) refuse("<!DOCTYPE>", "entity declarations are not read; write the values out");
  const verdict = XMLValidator.validate(text.trimStart());
  if (verdict !== true) {
    const cause = oneLine(verdict.err.msg);
    refuse(`line ${verdict.err.line}`, `not valid XML (${cause}); correct it, and see that the file is whole`);
  }
  const parser = new XMLParser({
    ignoreAttributes: false,
    attributeNamePrefix: "",
    attributesGroupName: "attributes",
    removeNSPrefix: true,
    htmlEntities: true,
    maxNestedTags: MAX_NESTING,
  });
  try {
    return parser.parse(text);
  } catch (error) {
    const cause = oneLine((error as Error).message);
    return refuse("XML", `cannot be read (${cause}); give a SimSo configuration, at most ${MAX_NESTING} levels deep`);
  }
}

function children(parent: Element, tag: string): Element[] {
  // The parser gives a lone child without a list, and an empty element as "".
  return [(parent as Record<string, Element | Element[]>)[tag] ?? []].flat().map((child) => child || {});
}

function readNumber({ attributes }: Element, name: string, place: string, refuse: Refuse): number | undefined {
  const text = attributes?.[name]?.trim();
  if (text === undefined || text === "") return undefined;
  const value = text.includes(",") ? Number.NaN : parseNumber(text, ".");
  if (Number.isNaN(value))
    refuse(`${place}, ${name}`, `${quote(text)} is not a number; give digits with a decimal point`);
  return value;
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

function readTask(task: Element, index: number, speed: number, refuse: Refuse): object {
  const { name, task_type, periodic, followed_by, criticality } = task.attributes ?? {};
  const place = `tasks[${index}]${name ? ` (${quote(name)})` : ""}`;
  // Files from before task_type say periodic="no".
  const type = task_type ?? (periodic === "no" ? "aperiodic" : "periodic");
  if (type.toLowerCase() !== "periodic") {
    refuse(place, `${quote(type.toLowerCase())} tasks cannot be modelled; make it Periodic, or remove it`);
  }
  if (followed_by) refuse(place, "followed_by releases an aperiodic job, which cannot be modelled; remove it");
  const time = (attribute: string): number | undefined => readNumber(task, attribute, place, refuse);
  const wcet = time("WCET");
  return {
    name: name || undefined,
    criticality: criticality?.toLowerCase(),
    period: time("period"),
    deadline: time("deadline"),
    offset: time("activationDate"),
    wcet: wcet && snap(wcet / speed),
  };
}

function describeIgnored(simulation: Element, processors: readonly Element[], tasks: readonly Element[]): string[] {
  const [scheduler = {}] = children(simulation, "sched");
  const schedulerName = scheduler.attributes?.class ?? scheduler.attributes?.className;
  const model = simulation.attributes?.etm ?? "wcet";
  const known = new Set([...READ_ATTRIBUTES, ...UNUSED_ATTRIBUTES, ...OVERHEADS, "followed_by"]);
  const ignored = new Set([
    ...tasks.flatMap(({ attributes = {} }) => Object.keys(attributes).filter((name) => !known.has(name))),
    ...[scheduler, ...processors, ...tasks].flatMap(({ attributes }) =>
      OVERHEADS.filter((name) => Number(attributes?.[name])),
    ),
  ]);
  return [
    schedulerName && `the scheduler ${quote(schedulerName)} is ignored; --policy chooses one`,
    model !== "wcet" && `the execution-time model ${quote(model)} is ignored; every job takes its WCET`,
    tasks.some(({ attributes }) => attributes?.abort_on_miss === "no") &&
      'abort_on_miss="no" is ignored; a job is aborted at its deadline',
    ignored.size > 0 && `ignored attributes: ${[...ignored].slice(0, 20).map(quote).join(", ")}`,
  ].filter((warning): warning is string => Boolean(warning));
}
