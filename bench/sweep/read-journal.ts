import { createReadStream } from "node:fs";
import { createInterface } from "node:readline";
import { z } from "zod";
import { InputError } from "../../emulator/input-error.js";
import { RUN_ENGINES } from "../../runtime/runs/defaults.js";
import { RESULT_FORMAT_VERSION } from "../../support/provenance.js";
import { validate } from "../../support/read-schema.js";
import { wcetFunctionShape } from "../../tasksets/schema.js";
import { MAX_SETS, MAX_SHARDS } from "./defaults.js";
import type { JournalHeader } from "./journal.js";
import type { SweepIdentity, SweepSettings } from "./plan.js";
import { COUNT_NAMES, type SetRecord, type Totals } from "./totals.js";

const count = z.int().min(0);

const headerSchema = z.object({
  format: z.literal("rmtp-sweep"),
  formatVersion: z.literal(RESULT_FORMAT_VERSION),
  seed: z.int(),
  settings: z
    .object({
      policies: z.array(z.string()).min(1),
      utilizations: z.array(z.number()).min(1),
      sets: count.min(1),
      ticks: count.min(1),
      engine: z.enum(RUN_ENGINES),
      inputs: z.object({ mean: z.number().min(0), sd: z.number().min(0) }),
      wcet: z.object(wcetFunctionShape),
    })
    .refine(
      ({ sets, utilizations }) => sets * utilizations.length <= MAX_SETS,
      "too many sets; give a sweep's journal",
    ),
  machine: z.object({ tickCycles: count }),
  shard: z.object({ number: count.min(1), count: count.min(1).max(MAX_SHARDS) }),
});

function recordSchema({ utilizations, sets, policies }: SweepSettings): z.ZodType<SetRecord> {
  const runs = z.array(z.record(z.enum(COUNT_NAMES), count)).length(policies.length);
  return z.object({ utilization: z.literal([...utilizations]), index: count.lt(sets), runs });
}

/** Gives undefined for a line that is not JSON. */
async function* jsonLines(path: string): AsyncGenerator<unknown> {
  const input = createReadStream(path);
  try {
    for await (const line of createInterface({ input })) yield parseLine(line);
  } catch (error) {
    throw new InputError(`${path}: cannot be read (${(error as NodeJS.ErrnoException).code}); check the path`);
  } finally {
    input.destroy();
  }
}

function parseLine(line: string): unknown {
  try {
    return JSON.parse(line.trim());
  } catch {
    return undefined;
  }
}

export async function readJournalHeader(path: string): Promise<JournalHeader> {
  for await (const header of jsonLines(path)) {
    if (header === undefined) break;
    validate(headerSchema, header, `${path}: line 1`);
    return header as JournalHeader;
  }
  throw new InputError(`${path}: line 1: this is not the journal of a sweep; move the file away`);
}

/** Refuses a journal of other settings, with `remedy` in the message. */
export async function checkJournal(path: string, identity: SweepIdentity, remedy: string): Promise<JournalHeader> {
  const header = await readJournalHeader(path);
  const [found, wanted] = [header, identity].map(
    ({ seed, settings, machine }) => new Map(Object.entries({ seed, ...settings, ...machine })),
  );
  for (const name of new Set([...wanted.keys(), ...found.keys()])) {
    const [was, is] = [JSON.stringify(found.get(name)), JSON.stringify(wanted.get(name))];
    if (was === is) continue;
    const change =
      name === "codeDigest"
        ? "rmtp, a policy or the workload has changed; rmtp merge still reports it"
        : `${name} is ${was}, not ${is}`;
    throw new InputError(`${path}: holds a sweep with other settings (${change}); ${remedy}`);
  }
  return header;
}

/** The journal has passed checkJournal. */
export async function addJournal(path: string, totals: Totals): Promise<void> {
  const schema = recordSchema(totals.identity.settings);
  let line = 0;
  for await (const value of jsonLines(path)) {
    if (++line > 1 && value !== undefined) totals.add(validate(schema, value, `${path}: line ${line}`));
  }
}
