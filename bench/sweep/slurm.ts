/** Runs a sweep as a Slurm job array, with a merge job after it. */
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { InputError } from "../../emulator/input-error.js";
import { log } from "../../support/log.js";
import { packagePath } from "../../support/package-path.js";
import { readText } from "../../support/read-text.js";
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

/** Slurm's own default, for a host that cannot ask it. An array's indexes stay below it. */
const DEFAULT_MAX_ARRAY_SIZE = 1001;
/** The ids of the jobs that were last submitted for a folder. */
const JOBS_FILE = "slurm-jobs.txt";

/** sbatch takes any start of a long option's name that is no other's. */
const QUIET = { short: "-Q", long: "--quiet", shortestLong: "--qui", hasValue: false };
const ARRAY = { short: "-a", long: "--array", shortestLong: "--ar", hasValue: true };
type SbatchOption = typeof ARRAY;

function shellQuote(word: string): string {
  return /^[\w./:,=+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

function slurm(
  program: string,
  words: readonly string[],
  env = process.env,
): { error?: Error; stdout: string; stderr: string } {
  log.info({ program, words }, "calling Slurm");
  const { error, stdout, stderr } = spawnSync(program, words, { encoding: "utf8", env });
  return { error, stdout: stdout ?? "", stderr: stderr ?? "" };
}

/** The most tasks that the cluster allows in an array that counts from 1. */
export function maxArrayTasks(mayAsk: boolean): number {
  const config = mayAsk ? slurm("scontrol", ["show", "config"]).stdout : "";
  const size = Number(/^MaxArraySize\s*=\s*(\d+)/m.exec(config)?.[1] ?? DEFAULT_MAX_ARRAY_SIZE);
  return Math.max(1, Math.min(size - 1, Number(/max_array_tasks=(\d+)/.exec(config)?.[1] ?? Infinity)));
}

/** Returns the scripts' paths. With more shards than an array can have tasks, each task runs several in turn. */
export function writeSlurmScripts({ folder, shards, sweepArguments }: SlurmOptions, maxTasks: number): SlurmScripts {
  const command = (...words: string[]): string =>
    [process.execPath, packagePath("dist/cli/rmtp.cjs"), ...words].map(shellQuote).join(" ");
  const write = (name: string, directives: readonly string[], lines: readonly string[]): string => {
    const path = resolve(folder, `${name}.sbatch`);
    const head = ["#!/bin/sh", ...[`--job-name=rmtp-${name}`, ...directives].map((option) => `#SBATCH ${option}`)];
    writeOutputFile(path, [...head, `cd ${shellQuote(process.cwd())} || exit`, ...lines, ""].join("\n"));
    return path;
  };
  const tasks = Math.min(shards, maxTasks);
  // Without -c, Slurm tells only what the job was given on the node: with --exclusive, all of it.
  const jobs = `--jobs "\${SLURM_CPUS_PER_TASK:-\${SLURM_CPUS_ON_NODE:-1}}"`;
  const sweep = `${command("sweep", ...sweepArguments, "--out", resolve(folder))} --shard "$shard/${shards}" ${jobs}`;
  const loop = [
    "shard=$SLURM_ARRAY_TASK_ID",
    `while [ "$shard" -le ${shards} ]; do`,
    `  ${sweep} || exit`,
    `  shard=$((shard + ${tasks}))`,
    "done",
  ];
  return {
    sweep: write("sweep", [`--array=1-${tasks}`], loop),
    merge: write("merge", [], [`exec ${command("merge", resolve(folder))}`]),
  };
}

/** Two arrays at once would run each shard twice, into the same files. */
export function refuseSecondSubmission(folder: string): void {
  const path = join(folder, JOBS_FILE);
  const ids = existsSync(path) ? (readText(path).match(/\d+/g) ?? []) : [];
  // One at a time, as squeue fails on an id that it has forgotten.
  const active = ids.filter(
    (id) => slurm("squeue", ["--noheader", "--format=%F", `--jobs=${id}`]).stdout.trim() !== "",
  );
  if (active.length === 0) return;
  throw new InputError(
    `${folder}: is already submitted, as job ${active.join(" and ")}; wait for that, or first run scancel ${active.join(" ")}`,
  );
}

/** Leaves an option out, in any spelling that sbatch takes: -a VALUE, -aVALUE, --arr=VALUE or --array VALUE. */
function without({ short, long, shortestLong, hasValue }: SbatchOption, words: readonly string[]): string[] {
  const kept: string[] = [];
  for (let index = 0; index < words.length; index++) {
    const word = words[index];
    const [name] = word.split("=");
    const isLong = name.startsWith(shortestLong) && long.startsWith(name);
    const isShort = hasValue ? word.startsWith(short) : word === short;
    const isValueNext = hasValue && word === (isLong ? name : short);
    if (!isLong && !isShort) kept.push(word);
    else if (isValueNext) index++;
  }
  return kept;
}

/** Returns the ids of the jobs. With `wait`, returns once the merge has ended, and leaves its verdict to the caller. */
export function submitScripts(
  scripts: SlurmScripts,
  { folder, sbatchArguments }: SlurmOptions,
  wait: boolean,
): { sweepJob: string; mergeJob: string } {
  // In a log's path Slurm expands %, so the folder's own are doubled.
  const logTo = (name: string): string => `--output=${join(resolve(folder).replaceAll("%", "%%"), name)}`;
  // --quiet would hide the job's id, and nothing else of sbatch's is shown anyway.
  const given = without(QUIET, sbatchArguments);
  const sweepJob = sbatch([logTo("shard-%a.log"), ...given, scripts.sweep], process.env, "check the options after --");
  writeOutputFile(join(folder, JOBS_FILE), `${sweepJob}\n`);
  // After any outcome, so that the merge's log names the shards that failed.
  const after = [`--dependency=afterany:${sweepJob}`, ...(wait ? ["--wait"] : [])];
  // The merge is one job, whether --array was given as an option or in the environment.
  const { SBATCH_ARRAY_INX, ...env } = process.env;
  const mergeJob = sbatch(
    [logTo("merge.log"), ...without(ARRAY, given), ...after, scripts.merge],
    env,
    `the shards are queued as job ${sweepJob}, so run rmtp merge when they are done`,
  );
  writeOutputFile(join(folder, JOBS_FILE), `${sweepJob}\n${mergeJob}\n`);
  return { sweepJob, mergeJob };
}

function sbatch(words: readonly string[], env: NodeJS.ProcessEnv, remedy: string): string {
  const { error, stdout, stderr } = slurm("sbatch", ["--parsable", ...words], env);
  if (error)
    throw new InputError("sbatch: cannot be run; submit on a Slurm login node, or give --dry-run for the scripts");
  const job = /^\d+(?=;|$)/m.exec(stdout)?.[0];
  if (job !== undefined) return job;
  throw new InputError(`sbatch: refused the job (${stderr.trim().replace(/\s+/g, " ")}); ${remedy}`);
}
