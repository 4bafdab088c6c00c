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
const MAX_SAMPLE = 1e100;

const name = z.string().min(1).max(LIMITS.nameLength);
const count = z.int().min(1).max(LIMITS.ticks);
const jobInput = { task: name, n: z.int().min(0).optional(), data: z.string().optional() };

const COMMANDS = {
  hello: z.strictObject({
    type: z.literal("hello"),
    protocol: z.literal(PROTOCOL_VERSION),
    encoding: z.enum(["utf8", "base64"]).default("utf8"),
  }),
  input: z.strictObject({ type: z.literal("input"), ...jobInput, job: z.int().min(0).optional() }),
  burst: z.strictObject({ type: z.literal("burst"), ...jobInput, jobs: count.default(1) }),
  stall: z.strictObject({ type: z.literal("stall"), worker: count, ticks: count }),
  sample: z.strictObject({
    type: z.literal("sample"),
    signal: name,
    value: z.number().min(-MAX_SAMPLE).max(MAX_SAMPLE),
  }),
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

export function parseJsonLine(line: string, place: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    throw new InputError(
      `${place}: ${quote(line)} is not JSON; write one JSON object on each line, and logs elsewhere`,
    );
  }
}

export function toCommand(value: unknown, place: string): Command {
  const schema: z.ZodType<Command> = COMMANDS[validate(envelope, value, place).type];
  return validate(schema, value, place);
}
