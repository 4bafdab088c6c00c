import { checkOptions } from "../support/options.js";
import { refuseIfOutput } from "../support/outputs.js";
import { dirname } from "../support/paths.js";
import { quote } from "../support/quote.js";
import { documentFormat, parseDocument } from "../support/read-document.js";
import { decodeText, isEncodingGuessed, MEGABYTE, readBytes } from "../support/read-text.js";
import { type Definition, type Draft, defineDraft, type ReadOptions } from "./define.js";
import { READ_OPTIONS } from "./options.js";
import { refuseOtherFormats } from "./other-formats.js";

export type TaskSetFormat = "json" | "yaml" | "simso" | "csv";

/** A task set, and how its file was understood. */
export interface TaskSetFile extends Definition {
  readonly format: TaskSetFormat;
  /** The unit of the file's times, and of the quantum. */
  readonly unit: string;
}

const MAX_TASK_SET_BYTES = 4 * MEGABYTE;

/** Reads our JSON or YAML, a SimSo configuration or a CSV table. */
export async function readTaskSet(path: string, options: ReadOptions = {}): Promise<TaskSetFile> {
  const file = await parseTaskSet(readBytes(path, MAX_TASK_SET_BYTES), path, checkOptions(READ_OPTIONS, options));
  // The ideal engine never opens them, but they are the user's inputs all the same.
  for (const { workload } of file.taskSet.tasks) if (workload) refuseIfOutput(workload);
  return file;
}

export async function parseTaskSet(content: Uint8Array, path: string, options: ReadOptions = {}): Promise<TaskSetFile> {
  const bytes = Buffer.from(content.buffer, content.byteOffset, content.length);
  const text = decodeText(bytes, path);
  refuseOtherFormats(text, path);
  const format = detectFormat(text, path);
  const draft = await readDraft(format, text, path, options);
  const definition = defineDraft(draft, path, dirname(path), options);
  const warnings = [...definition.warnings, ...describeTicks(definition, draft.unit)];
  if (isEncodingGuessed(bytes)) warnings.push("read as Windows-1252; if names look wrong, save the file as UTF-8");
  return { ...definition, format, unit: draft.unit, warnings: warnings.map((warning) => `${path}: ${warning}`) };
}

function detectFormat(text: string, path: string): TaskSetFormat {
  if (/\.[ct]sv$/i.test(path)) return "csv";
  if (/\.xml$/i.test(path) || text.trimStart().startsWith("<")) return "simso";
  const isDocument = /\.(json|ya?ml)$/i.test(path) || /^\s*[{[]/.test(text) || /^tasks *:/m.test(text);
  return isDocument ? documentFormat(text, path) : "csv";
}

async function readDraft(format: TaskSetFormat, text: string, path: string, options: ReadOptions): Promise<Draft> {
  if (format === "simso") return (await import("./simso-format.js")).draftFromSimso(text, path, options.workers);
  if (format === "csv") return (await import("./csv-format.js")).draftFromCsv(text, path, options);
  return { document: parseDocument(text, path), unit: "ticks", warnings: [] };
}

function describeTicks({ quantum, rounding }: Definition, unit: string): string[] {
  const tick = `a tick is ${quantum} ${unit === "ticks" ? "of the file's ticks" : unit}`;
  if (rounding.length === 0) return quantum === 1 ? [] : [`${tick}; no time is rounded`];
  const [{ task, field, given, used }] = rounding;
  const more = rounding.length > 1 ? ` and ${rounding.length - 1} more, which rmtp check lists` : "";
  const rounded = `rounded to the safe side: ${field} of ${quote(task)} from ${given} to ${used}${more}`;
  return [quantum === 1 && unit === "ticks" ? rounded : `${tick}; ${rounded}`];
}
