/**
 * A sweep's finished sets, on disk: JSON Lines, a header and then a line for each set. A line that a kill cut short is
 * skipped on reading, and its set runs again.
 */
import { homedir } from "node:os";
import { join } from "node:path";
import { InputError } from "../../emulator/input-error.js";
import { OutputFile, writeOutputFile } from "../../support/write.js";
import { digest, type SweepIdentity } from "./plan.js";
import type { Shard } from "./shard.js";
import type { SetRecord } from "./totals.js";

export const JOURNAL_NAME = /^sets(-\d+-of-\d+)?\.jsonl$/;

export interface JournalHeader extends SweepIdentity {
  readonly shard: Shard;
}

export function journalPath(folder: string, { number, count }: Shard): string {
  return join(folder, count === 1 ? "sets.jsonl" : `sets-${number}-of-${count}.jsonl`);
}

/** For a sweep with no folder of its own. The name follows from the settings, so other settings never find it. */
export function cachedJournalPath(identity: SweepIdentity): string {
  const cache = process.env.XDG_CACHE_HOME || join(homedir(), ".cache");
  return join(cache, "rmtp", `sweep-${digest([JSON.stringify(identity)])}.jsonl`);
}

export function startJournal(path: string, header: JournalHeader): void {
  writeOutputFile(path, JSON.stringify(header));
}

export function otherRelease(path: string): InputError {
  return new InputError(
    `${path}: was begun by another release of rmtp, or with another policy or workload, whose results may differ; ` +
      "finish it with that one, choose another --out, or discard it with --restart",
  );
}

export class JournalWriter {
  private file: OutputFile | undefined;

  constructor(private readonly path: string) {}

  /** The line end comes first, so that a record never joins a line that was cut short. */
  append(record: SetRecord): void {
    try {
      this.file ??= new OutputFile(this.path, "appended");
      this.file.write(`\n${JSON.stringify(record)}`);
    } catch (error) {
      this.file = undefined;
      throw new InputError(`${(error as Error).message}, and run the sweep again to resume`);
    }
  }

  close(): void {
    this.file?.close();
  }
}
