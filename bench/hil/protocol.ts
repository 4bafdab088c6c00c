/** The messages between rmtp and a plant, as docs/hil.md describes them. Each is one line of JSON. */
import { z } from "zod";
import { InputError } from "../../emulator/input-error.js";
import type { DropCause } from "../../runtime/scheduling/events.js";
import { quote } from "../../support/quote.js";
import { validate } from "../../support/read-schema.js";
import { MEGABYTE } from "../../support/read-text.js";
import { LIMITS } from "../../tasksets/task-set.js";

export const PROTOCOL_VERSION = 1;
export const MAX_LINE_BYTES = MEGABYTE;
/** Keeps sums of squares finite. */
export const MAX_SAMPLE = 1e100;
/** The signals that a plant may report besides those of the task set. */
export const MAX_OWN_SIGNALS = 256;

const name = z.string().min(1).max(LIMITS.nameLength);
const count = z.int().min(1).max(LIMITS.ticks);
const sample = z.number().min(-MAX_SAMPLE).max(MAX_SAMPLE);
const jobInput = { task: name, n: z.int().min(0).optional(), data: z.string().optional() };

const COMMANDS = {
  hello: z.strictObject({
    type: z.literal("hello"),
    protocol: z.literal(PROTOCOL_VERSION),
    encoding: z.enum(["utf8", "base64"]).default("utf8"),
    reads: z.array(name).optional(),
    units: z.record(name, name).optional(),
  }),
  input: z.strictObject({ type: z.literal("input"), ...jobInput, job: z.int().min(0).optional() }),
  burst: z.strictObject({ type: z.literal("burst"), ...jobInput, jobs: count.default(1) }),
  stall: z.strictObject({ type: z.literal("stall"), worker: count, ticks: count }),
  sample: z.strictObject({ type: z.literal("sample"), signal: name, value: sample }),
  write: z.strictObject({ type: z.literal("write"), signals: z.record(name, sample) }),
  advance: z.strictObject({ type: z.literal("advance"), ticks: count.default(1) }),
  stop: z.strictObject({ type: z.literal("stop") }),
};

type CommandType = keyof typeof COMMANDS;

/** What a plant sends. */
export type Command<Type extends CommandType = CommandType> = z.infer<(typeof COMMANDS)[Type]>;

/** How `data` is written, in both directions. */
export type Encoding = Command<"hello">["encoding"];

const envelope = z.object({ type: z.enum(Object.keys(COMMANDS) as CommandType[]) });

export interface JobName {
  readonly task: string;
  readonly job: number;
}

/** What happened to a job in `tick`. The same commands at the same ticks always give the same events. */
export type JobEvent = JobName & { readonly tick: number } & (
    | { readonly type: "overrun" | "miss" | "exceed" }
    | { readonly type: "drop"; readonly cause: JobName & Omit<DropCause, "task"> }
    | { readonly type: "write"; readonly cycle: number; readonly signals: Readonly<Record<string, number>> }
    | { readonly type: "fault"; readonly cycle: number; readonly reason: string }
    | {
        readonly type: "output";
        readonly n: number;
        readonly cycle: number;
        readonly usedCycles: number;
        readonly result: number;
        readonly data: string;
      }
  );

/** What rmtp sends. */
export type Message =
  JobEvent | { readonly type: "hello" | "tick" | "error" | "end"; readonly [field: string]: unknown };

export function isJson(text: string): boolean {
  try {
    return JSON.parse(text) !== undefined;
  } catch {
    return false;
  }
}

/** As Python's json and C's printf write them. */
const NOT_FINITE = /(?<=[:,[]\s{0,9})-?(?:nan|infinity|inf)(?=\s*[,}\]])/gi;

export function parseJsonLine(line: string, place: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    const [word] = line.match(NOT_FINITE) ?? [];
    throw new InputError(
      word !== undefined && isJson(line.replace(NOT_FINITE, "0"))
        ? `${place}: holds ${word}, which JSON does not allow; see whether the plant's model diverged, and send finite numbers`
        : `${place}: ${quote(line)} is not JSON; write one JSON object on each line, and logs elsewhere`,
    );
  }
}

export function toCommand(value: unknown, place: string): Command {
  const schema: z.ZodType<Command> = COMMANDS[validate(envelope, value, place).type];
  return validate(schema, value, place);
}
