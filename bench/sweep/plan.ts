/** Everything that decides a sweep's results, settled before the first set runs. */
import { createHash } from "node:crypto";
import { isAbsolute } from "node:path";
import { InputError } from "../../emulator/input-error.js";
import { DEFAULT_MACHINE, type Machine } from "../../emulator/machine.js";
import type { RunEngine } from "../../runtime/runs/defaults.js";
import { loadPolicy, type Policy } from "../../runtime/scheduling/policies.js";
import { packagePath } from "../../support/package-path.js";
import { type Provenance, provenance } from "../../support/provenance.js";
import { readBytes, readText } from "../../support/read-text.js";
import type { HostOptions } from "../../support/threads.js";
import { checkReachable, type GeneratorSettings, generatorSettings } from "../../tasksets/generate.js";
import { DEFAULT_POLICIES, DEFAULT_SIZES, MAX_SETS, PAPER_UTILIZATIONS } from "./defaults.js";

export interface PlanOptions extends Partial<GeneratorSettings>, HostOptions {
  /** Names of shipped policies, or paths of AssemblyScript files. */
  readonly policies?: readonly string[];
  /** Fractions of each worker. */
  readonly utilizations?: readonly number[];
  /** At each utilization. */
  readonly sets?: number;
  readonly ticks?: number;
  /** On the emulator the hi-tasks run a workload, whose WCET function is measured first unless `wcet` is given. */
  readonly engine?: RunEngine;
  readonly seed?: number;
  readonly machine?: Machine;
}

export interface SweepSettings extends GeneratorSettings {
  readonly policies: readonly string[];
  readonly utilizations: readonly number[];
  readonly sets: number;
  readonly ticks: number;
  readonly engine: RunEngine;
  /** Of the package's version, each policy's kernel and a workload's file, so that an upgrade or edit counts as a change of settings. */
  readonly codeDigest: string;
}

export type SweepIdentity = Provenance<SweepSettings>;

/** Plain data, as it goes to worker threads. */
export interface SweepPlan {
  readonly identity: SweepIdentity;
  readonly policies: readonly Policy[];
}

export function digest(parts: readonly (string | Uint8Array)[]): string {
  return parts
    .reduce((hash, part) => hash.update(part), createHash("sha256"))
    .digest("hex")
    .slice(0, 16);
}

export async function planSweep(options: PlanOptions): Promise<SweepPlan> {
  const { engine = "ideal", seed = 1, machine = DEFAULT_MACHINE } = options;
  const { sets = DEFAULT_SIZES[engine].sets, ticks = DEFAULT_SIZES[engine].ticks } = options;
  const utilizations = [...new Set(options.utilizations ?? PAPER_UTILIZATIONS)];
  if (sets * utilizations.length > MAX_SETS) {
    throw new InputError(
      `--sets: ${sets * utilizations.length} sets in all are above the limit of ${MAX_SETS}; give fewer`,
    );
  }
  const requested = generatorSettings(options);
  for (const utilization of utilizations) checkReachable(requested, utilization);
  const policies = await loadPolicies(options.policies ?? DEFAULT_POLICIES);
  const generator = engine === "ideal" ? requested : await withRealJobs(requested, { ...options, machine }, engine);
  const workloadFile = generator.workload && isAbsolute(generator.workload) ? [readBytes(generator.workload)] : [];
  const { version } = JSON.parse(readText(packagePath("package.json")));
  const codeDigest = digest([version, ...policies.map(({ wasm }) => wasm), ...workloadFile]);
  const names = policies.map(({ name }) => name);
  const settings = { policies: names, utilizations, sets, ticks, engine, ...generator, codeDigest };
  return { identity: provenance("sweep", seed, settings, machine), policies };
}

async function loadPolicies(sources: readonly string[]): Promise<Policy[]> {
  const policies: Policy[] = [];
  for (const source of sources) {
    const policy = await loadPolicy(source);
    if (policies.some(({ name }) => name === policy.name)) {
      throw new InputError(`--policies: two policies are named "${policy.name}"; list each once, or rename the file`);
    }
    policies.push(policy);
  }
  return policies;
}

async function withRealJobs(
  generator: GeneratorSettings,
  { wcet, machine, seed, jobs, onProgress }: PlanOptions & { readonly machine: Machine },
  engine: Exclude<RunEngine, "ideal">,
): Promise<GeneratorSettings> {
  const { workload = "qsort", workers } = generator;
  if (workers >= machine.hardwareThreads) {
    const most = machine.hardwareThreads - 1;
    throw new InputError(`--workers: the machine has ${most} beside the kernel's thread; give fewer, or use --machine`);
  }
  if (wcet) return { ...generator, workload };
  const { measureWcet } = await import("../wcet/wcet.js");
  const { model, a, b, log } = (
    await measureWcet({ workload, machine, engine, threads: workers, seed, jobs, onProgress })
  ).fit;
  return { ...generator, wcet: { model, a, b, log }, workload };
}
