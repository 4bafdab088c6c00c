/** Everything that decides a sweep's results, settled before the first set runs. */
import { createHash } from "node:crypto";
import { isAbsolute } from "node:path";
import { InputError } from "../../emulator/input-error.js";
import type { Machine } from "../../emulator/machine.js";
import type { RunEngine } from "../../runtime/runs/defaults.js";
import { checkPartitionable } from "../../runtime/runs/system.js";
import { loadPolicy, type Policy } from "../../runtime/scheduling/policies.js";
import { checkOptions, type Given } from "../../support/options.js";
import { type Provenance, provenance } from "../../support/provenance.js";
import { readMachine } from "../../support/read-machine.js";
import { readBytes } from "../../support/read-text.js";
import type { PartitionMethod } from "../../tasksets/analysis/partition.js";
import { checkReachable, type GeneratorSettings } from "../../tasksets/draw.js";
import { generatorSettings } from "../../tasksets/generate.js";
import { timingDigest } from "../../toolchain/shipped.js";
import { BOUND, DEFAULT_POLICIES, DEFAULT_SIZES, MAX_SETS, PAPER_UTILIZATIONS } from "./defaults.js";
import { PLAN_OPTIONS } from "./options.js";

export type PlanOptions = Given<typeof PLAN_OPTIONS>;

export interface SweepSettings extends GeneratorSettings {
  readonly policies: readonly string[];
  readonly utilizations: readonly number[];
  readonly sets: number;
  readonly ticks: number;
  readonly engine: RunEngine;
  readonly partition?: PartitionMethod;
  /** The last of `policies` is the bound. */
  readonly bound?: true;
  /** Of rmtp's own code, each policy's kernel and a workload's file, so that an upgrade or an edit is never mixed in. */
  readonly codeDigest: string;
}

export type SweepIdentity = Provenance<SweepSettings>;

/** Plain data, as it goes to worker threads. */
export interface SweepPlan {
  readonly identity: SweepIdentity;
  readonly policies: readonly Policy[];
}

export function digest(parts: readonly (string | Uint8Array)[]): string {
  const hash = createHash("sha256");
  for (const part of parts) hash.update(part);
  return hash.digest("hex").slice(0, 16);
}

export async function planSweep(given: PlanOptions): Promise<SweepPlan> {
  const options = checkOptions(PLAN_OPTIONS, given);
  const { engine, seed, partition, bound } = options;
  const machine = await readMachine(options.machine);
  const { sets = DEFAULT_SIZES[engine].sets, ticks = DEFAULT_SIZES[engine].ticks } = options;
  const utilizations = [...new Set(options.utilizations ?? PAPER_UTILIZATIONS)];
  if (sets * utilizations.length > MAX_SETS) {
    throw new InputError(
      `--sets: ${sets * utilizations.length} sets in all are above the limit of ${MAX_SETS}; give fewer`,
    );
  }
  if (utilizations.length === 0 || options.policies?.length === 0)
    throw new InputError("nothing to sweep; give a policy, and a utilization");
  if (bound && engine !== "ideal") {
    throw new InputError("--bound: it holds for jobs that take exactly their budgets; give --engine ideal");
  }
  const requested = generatorSettings(options, machine);
  for (const utilization of utilizations) checkReachable(requested, utilization);
  const policies = await loadPolicies(options.policies ?? DEFAULT_POLICIES, options.signal);
  if (partition) for (const policy of policies) checkPartitionable(policy);
  const generator = engine === "ideal" ? requested : await withRealJobs(requested, { ...options, machine }, engine);
  const workloadFile = generator.workload && isAbsolute(generator.workload) ? [readBytes(generator.workload)] : [];
  const codeDigest = digest([timingDigest(), ...policies.map(({ wasm }) => wasm), ...workloadFile]);
  const names = policies.map(({ name }) => name);
  if (bound && names.includes(BOUND)) throw new InputError(`--bound: a policy is named ${BOUND} too; rename its file`);
  const settings = {
    policies: bound ? [...names, BOUND] : names,
    utilizations,
    sets,
    ticks,
    engine,
    ...generator,
    ...(partition && { partition }),
    ...(bound && { bound }),
    codeDigest,
  };
  return { identity: provenance("sweep", seed, settings, machine), policies };
}

async function loadPolicies(sources: readonly string[], signal?: AbortSignal): Promise<Policy[]> {
  const policies: Policy[] = [];
  for (const source of new Set(sources)) {
    const policy = await loadPolicy(source, signal);
    if (policies.some(({ name }) => name === policy.name)) {
      throw new InputError(`--policies: two policies are named "${policy.name}"; list each once, or rename the file`);
    }
    policies.push(policy);
  }
  return policies;
}

/** On the emulator the hi-tasks run a workload, whose WCET function is measured unless one was given. */
async function withRealJobs(
  generator: GeneratorSettings,
  { wcet, machine, seed, jobs, signal, onProgress }: PlanOptions & { readonly machine: Machine },
  engine: Exclude<RunEngine, "ideal">,
): Promise<GeneratorSettings> {
  const { workload = "qsort", workers } = generator;
  if (workers >= machine.hardwareThreads) {
    const most = machine.hardwareThreads - 1;
    throw new InputError(`--workers: the machine has ${most} beside the kernel's thread; give fewer, or use --machine`);
  }
  if (wcet) return { ...generator, workload };
  const { measureWcet } = await import("../wcet/wcet.js");
  const { fit } = await measureWcet({ workload, machine, engine, threads: workers, seed, jobs, signal, onProgress });
  // Journals are compared as text, so the keys keep this order.
  const { model, a, b, log } = fit;
  return { ...generator, wcet: { model, a, b, log }, workload };
}
