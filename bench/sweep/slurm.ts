/** Runs a sweep as a Slurm job array, with a merge job after it. */
import { spawnSync } from "node:child_process";
import { join, resolve } from "node:path";
import { InputError } from "../../emulator/input-error.js";
import { packagePath } from "../../support/package-path.js";
import { writeOutputFile } from "../../support/write.js";

export interface SlurmOptions {
  /** A folder that all nodes see, as they must see Node, this package and the working folder. */
  readonly folder: string;
  readonly shards: number;
  /** For `rmtp sweep`, without --shard, --jobs and --out. */
  readonly sweepArguments: readonly string[];
  /** For both jobs, such as a partition and a time limit. */
  readonly sbatchArguments: readonly string[];
}

export interface SlurmScripts {
  readonly sweep: string;
  readonly merge: string;
}

function shellQuote(word: string): string {
  return /^[\w./:,=+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** Returns the scripts' paths. */
export function writeSlurmScripts({ folder, shards, sweepArguments }: SlurmOptions): SlurmScripts {
  const command = (...words: string[]): string =>
    [process.execPath, packagePath("dist/cli/main.js"), ...words].map(shellQuote).join(" ");
  const write = (name: string, directives: readonly string[], commandLine: string): string => {
    const path = resolve(folder, `${name}.sbatch`);
    const head = ["#!/bin/sh", ...[`--job-name=rmtp-${name}`, ...directives].map((option) => `#SBATCH ${option}`)];
    writeOutputFile(path, [...head, `cd ${shellQuote(process.cwd())} || exit`, `exec ${commandLine}\n`].join("\n"));
    return path;
  };
  const shard = `--shard "$SLURM_ARRAY_TASK_ID/${shards}" --jobs "\${SLURM_CPUS_PER_TASK:-1}"`;
  const sweep = command("sweep", ...sweepArguments, "--out", resolve(folder));
  return {
    sweep: write("sweep", [`--array=1-${shards}`], `${sweep} ${shard}`),
    merge: write("merge", [], command("merge", resolve(folder))),
  };
}

/** Returns the ids of the jobs. With `wait`, returns once the merge has ended, and leaves its verdict to the caller. */
export function submitScripts(
  scripts: SlurmScripts,
  { folder, sbatchArguments }: SlurmOptions,
  wait: boolean,
): { sweepJob: string; mergeJob: string } {
  // In a log's path Slurm expands %, so the folder's own are doubled.
  const logTo = (name: string): string => `--output=${join(resolve(folder).replaceAll("%", "%%"), name)}`;
  const sweepJob = sbatch([logTo("shard-%a.log"), ...sbatchArguments, scripts.sweep]);
  // After any outcome, so that the merge's log names the shards that failed.
  const after = [`--dependency=afterany:${sweepJob}`, ...(wait ? ["--wait"] : [])];
  return { sweepJob, mergeJob: sbatch([logTo("merge.log"), ...sbatchArguments, ...after, scripts.merge]) };
}

function sbatch(words: readonly string[]): string {
  const { error, stdout, stderr } = spawnSync("sbatch", ["--parsable", ...words], { encoding: "utf8" });
  if (error)
    throw new InputError("sbatch: cannot be run; submit on a Slurm login node, or give --dry-run for the scripts");
  const job = /^\d+/.exec(stdout)?.[0];
  if (job !== undefined) return job;
  throw new InputError(`sbatch: refused the job (${stderr.trim().replace(/\s+/g, " ")}); check the options after --`);
}
