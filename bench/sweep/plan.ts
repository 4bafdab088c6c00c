/** Everything that decides a sweep's results, settled before the first set runs. */
import { createHash } from "node:crypto";
import { isAbsolute } from "node:path";
import { InputError } from "../../emulator/input-error.js";
import { DEFAULT_MACHINE, type Machine } from "../../emulator/machine.js";
import { type Provenance, provenance } from "../files/provenance.js";
import { readBytes } from "../files/read-text.js";
import { loadPolicy, type Policy } from "../kernel/policies.js";
import type { ProgressListener } from "../progress.js";
import { checkReachable, type GeneratorSettings, generatorSettings } from "../tasksets/generate.js";
import { DEFAULT_POLICIES, DEFAULT_SIZES, MAX_SETS, PAPER_UTILIZATIONS, type SweepEngine } from "./defaults.js";

export interface PlanOptions extends Partial<GeneratorSettings> {
  /** Names of shipped policies, or paths of AssemblyScript files. */
  readonly policies?: readonly string[];
  /** Fractions of each worker. */
  readonly utilizations?: readonly number[];
  /** At each utilization. */
  readonly sets?: number;
  readonly ticks?: number;
  /** On the emulator the hi-tasks run a workload, whose WCET function is measured first unless `wcet` is given. */
  readonly engine?: SweepEngine;
  readonly seed?: number;
  readonly machine?: Machine;
  readonly onProgress?: ProgressListener;
}

export interface SweepSettings extends GeneratorSettings {
  readonly policies: readonly string[];
  readonly utilizations: readonly number[];
  readonly sets: number;
  readonly ticks: number;
  readonly engine: SweepEngine;
  /** Of each policy's kernel and a workload's file, so that an edit counts as a change of settings. */
  readonly codeDigest: string;
}

export type SweepIdentity = Provenance<SweepSettings>;

/** Plain data, as it goes to worker threads. */
export interface SweepPlan {
  readonly identity: SweepIdentity;
  /** `source` is the name or path as it was given. */
  readonly policies: readonly (Policy & { readonly source: string })[];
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
  const generator = requested;
  if (engine !== "ideal") throw new InputError(`--engine: sweeps do not run on ${engine}; give ideal`);
  const workloadFile = generator.workload && isAbsolute(generator.workload) ? [readBytes(generator.workload)] : [];
  const codeDigest = digest([...policies.map(({ wasm }) => wasm), ...workloadFile]);
  const names = policies.map(({ name }) => name);
  const settings = { policies: names, utilizations, sets, ticks, engine, ...generator, codeDigest };
  return { identity: provenance("sweep", seed, settings, machine), policies };
}

async function loadPolicies(sources: readonly string[]): Promise<SweepPlan["policies"]> {
  const policies: SweepPlan["policies"][number][] = [];
  for (const source of sources) {
    const policy = await loadPolicy(source);
    if (policies.some(({ name }) => name === policy.name)) {
      throw new InputError(`--policies: two policies are named "${policy.name}"; list each once, or rename the file`);
    }
    policies.push({ ...policy, source });
  }
  return policies;
}
