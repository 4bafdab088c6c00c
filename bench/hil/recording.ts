/** A recording is JSON Lines: a header, the plant's commands and the run's events in order, and an end. */
import { createReadStream } from "node:fs";
import { basename } from "node:path";
import { z } from "zod";
import { InputError } from "../../emulator/input-error.js";
import { machineSchema } from "../../support/machine-file.js";
import { refuseIfOutput } from "../../support/outputs.js";
import type { Provenance } from "../../support/provenance.js";
import { validate } from "../../support/read-schema.js";
import { MEGABYTE } from "../../support/read-text.js";
import { OutputFile } from "../../support/write.js";
import { LIMITS, type TaskSet } from "../../tasksets/task-set.js";
import { timingDigest } from "../../toolchain/shipped.js";
import { type Line, readLines } from "./lines.js";
import { type Command, isJson, type JobEvent, parseJsonLine } from "./protocol.js";
import { CLOCKS, END_REASONS, type Ending, type HilSettings } from "./result.js";
import type { RunListener } from "./steered-run.js";

const FORMAT = "rmtp-recording";
const FORMAT_VERSION = 1;
/** Room for the largest output of a job, with every byte escaped. */
const MAX_LINE_BYTES = 128 * MEGABYTE;

const tick = z.int().min(0).max(LIMITS.ticks);
const headerSchema = z.object({
  format: z.literal(FORMAT),
  formatVersion: z.literal(FORMAT_VERSION),
  /** Recordings of the first release have none. */
  timing: z.string().optional(),
  seed: z.int(),
  settings: z.object({
    policy: z.string(),
    engine: z.enum(["detailed", "fast"]),
    clock: z.enum(CLOCKS),
    rate: z.number(),
    warmUpTicks: tick,
    ticks: tick,
    fmu: z
      .object({ file: z.string(), set: z.array(z.tuple([z.string(), z.number()])), stepSeconds: z.number().optional() })
      .optional(),
  }),
  machine: machineSchema,
  taskSet: z.looseObject({ tasks: z.array(z.looseObject({ name: z.string(), workload: z.string().optional() })) }),
});
const milliseconds = z.number().min(0);
const endingSchema = z.object({
  reason: z.enum(END_REASONS),
  error: z.string().optional(),
  lateness: z
    .object({
      tickMs: milliseconds,
      medianMs: milliseconds,
      p99Ms: milliseconds,
      maxMs: milliseconds,
      ticksBehind: tick,
      warmUpSlipMs: milliseconds,
    })
    .optional(),
});
const entrySchema = z.strictObject({
  tick,
  command: z.unknown().optional(),
  event: z.looseObject({}).optional(),
  end: endingSchema.optional(),
});

export type Header = z.infer<typeof headerSchema>;
export type Entry = z.infer<typeof entrySchema> & { readonly place: string };

export interface Recording {
  readonly header: Header;
  readonly entries: AsyncGenerator<Entry>;
}

/** Workloads go by their file's name, so that a recording can move to another machine. */
export function portableTaskSet({ workers, tasks }: TaskSet): object {
  return { workers, tasks: tasks.map((task) => ({ ...task, workload: task.workload && basename(task.workload) })) };
}

/** Writes each line as it happens, so that a run that is killed leaves all that it had done. */
export class Recorder implements RunListener {
  private readonly file: OutputFile;

  constructor(path: string, origin: Provenance<HilSettings>, taskSet: TaskSet) {
    this.file = new OutputFile(path, "growing");
    this.write({
      ...origin,
      format: FORMAT,
      formatVersion: FORMAT_VERSION,
      timing: timingDigest(),
      taskSet: portableTaskSet(taskSet),
    });
  }

  onCommand(command: Command, tick: number): void {
    this.write({ tick, command });
  }

  onEvent(event: JobEvent, tick: number): void {
    this.write({ tick, event });
  }

  close(tick: number, end: Ending): void {
    this.write({ tick, end });
    this.file.close();
  }

  private write(entry: object): void {
    this.file.write(`${JSON.stringify(entry)}\n`);
  }
}

async function* readChunks(path: string): AsyncGenerator<Uint8Array> {
  try {
    yield* createReadStream(path);
  } catch (error) {
    throw new InputError(`${path}: cannot be read (${(error as NodeJS.ErrnoException).code}); check the path`);
  }
}

/** A last line that was cut off is left out. */
async function* readEntries(lines: AsyncIterable<Line>): AsyncGenerator<Entry> {
  for await (const { text, place, isWhole } of lines) {
    if (!isWhole && !isJson(text)) return;
    yield { ...validate(entrySchema, parseJsonLine(text, place), place), place };
  }
}

async function readHeader(lines: AsyncGenerator<Line>, path: string): Promise<Header> {
  const { done, value: first } = await lines.next();
  if (done || !first.text.includes(FORMAT)) {
    throw new InputError(`${path}: this is no recording; give a file that --record wrote`);
  }
  return validate(headerSchema, parseJsonLine(first.text, first.place), first.place);
}

export async function openRecording(path: string): Promise<Recording> {
  refuseIfOutput(path);
  const lines = readLines(readChunks(path), path, MAX_LINE_BYTES);
  return { header: await readHeader(lines, path), entries: readEntries(lines) };
}
