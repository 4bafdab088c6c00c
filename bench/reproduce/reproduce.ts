/** The paper's evaluation from end to end, and the part that it left as future work. */
import { join } from "node:path";
import { DEFAULT_MACHINE, type Machine } from "../../emulator/machine.js";
import { provenance } from "../../support/provenance.js";
import type { HostOptions } from "../../support/threads.js";
import { writeJsonFile } from "../../support/write.js";
import { measureDepartures } from "../executed/departures.js";
import { measureWcetScaling } from "../executed/wcet-scaling.js";
import { writeReport } from "../report/page.js";
import { sweep } from "../sweep/sweep.js";
import { measureWcet } from "../wcet/wcet.js";
import { executionRateClaims, fullLoadClaims, qsortClaims, successRateClaims, wrongFunctionClaim } from "./claims.js";
import type { Findings } from "./findings.js";
import { examineFullLoad } from "./full-load.js";
import { runKernel } from "./kernel-experiments.js";
import { reportPage } from "./report.js";
import { FULL_SCALE, QUICK_SCALE } from "./scale.js";

export interface ReproduceOptions extends HostOptions {
  /** The folder for report.html, reproduce.json, machine.json, and each figure as SVG and CSV. */
  readonly out?: string;
  /** Small samples of every experiment. */
  readonly quick?: boolean;
  readonly seed?: number;
  readonly machine?: Machine;
}

export interface Reproduction extends Findings {
  readonly reportPath: string;
}

const POLICIES = ["dmc", "mc", "guarded"];
const EXECUTED_UTILIZATION = 0.95;
/** Beside fillers a job uses little over half of its function, so only a far smaller one is too small. */
const WRONG_FUNCTION = { scales: [0.3, 0.7, 1, 1.3], fillers: ["filler"] } as const;

async function runExperiments(options: ReproduceOptions): Promise<Findings> {
  const { quick = false, seed = 1, machine = DEFAULT_MACHINE, jobs, onProgress } = options;
  const scale = quick ? QUICK_SCALE : FULL_SCALE;
  const common = { seed, machine, jobs, onProgress };
  const wcet = await measureWcet({ ...common, ...scale.wcet });
  const kernel = await runKernel(wcet.fit, { ...scale.kernel, seed, machine }, common);
  const ideal = await sweep({ ...common, ...scale.sweep, policies: POLICIES });
  const onEmulator = { ...common, wcet: wcet.fit, utilizations: [EXECUTED_UTILIZATION] };
  const executed = await measureDepartures({ ...onEmulator, ...scale.executed, policies: POLICIES });
  const scaling = await measureWcetScaling({ ...onEmulator, ...scale.scaling, ...WRONG_FUNCTION });
  const claims = [
    ...qsortClaims(wcet),
    ...executionRateClaims(ideal.rows),
    ...successRateClaims(ideal.rows),
    ...fullLoadClaims(await examineFullLoad(ideal)),
    wrongFunctionClaim(scaling.rows),
  ];
  return {
    ...provenance("reproduce", seed, { quick }, machine),
    wcet,
    ...kernel,
    sweep: ideal,
    executed,
    scaling,
    claims,
  };
}

export async function reproduce(options: ReproduceOptions = {}): Promise<Reproduction> {
  const { out = "out", machine = DEFAULT_MACHINE, onProgress } = options;
  // First, so that a folder that cannot be written is refused before the work.
  writeJsonFile(join(out, "machine.json"), machine);
  const findings = await runExperiments(options);
  onProgress?.("writing the report", 0, 1);
  writeJsonFile(join(out, "reproduce.json"), findings);
  return { ...findings, reportPath: await writeReport(out, reportPage(findings)) };
}
