/** The paper's evaluation from end to end, and the part that it left as future work. */
import { join } from "node:path";
import { InputError } from "../../emulator/input-error.js";
import type { Machine } from "../../emulator/machine.js";
import { CONTROL_OPTIONS, jobs, machine, seed } from "../../support/common-options.js";
import { type Checked, checkOptions, flag, type Given, text } from "../../support/options.js";
import { claimOutputs, isSameFile } from "../../support/outputs.js";
import { provenance } from "../../support/provenance.js";
import { readMachine } from "../../support/read-machine.js";
import { writeJsonFile } from "../../support/write.js";
import { DEPARTURE_FIGURES } from "../executed/departure-views.js";
import { measureDepartures } from "../executed/departures.js";
import { SCALING_FIGURES } from "../executed/scaling-views.js";
import { measureWcetScaling } from "../executed/wcet-scaling.js";
import { OVERHEAD_FIGURES } from "../overhead/views.js";
import { reportOutputs, writeReport } from "../report/page.js";
import { sweep } from "../sweep/sweep.js";
import { wcetFigures } from "../wcet/views/pages.js";
import { measureWcet } from "../wcet/wcet.js";
import { executionRateClaims, fullLoadClaims, qsortClaims, successRateClaims, wrongFunctionClaim } from "./claims.js";
import { curvesOf, type Findings } from "./findings.js";
import { examineFullLoad } from "./full-load.js";
import { runKernel } from "./kernel-experiments.js";
import { measureOwnBuild } from "./own-build.js";
import { PAPER_FIGURE_PREFIX, runPaperRegime, WHOLE_JOB } from "./paper-regime.js";
import { READINGS_FIGURE, readingsOf } from "./readings.js";
import { PAPER_FIGURES, reportPage } from "./report.js";
import { FULL_SCALE, QUICK_SCALE } from "./scale.js";

export const REPRODUCE_OPTIONS = {
  out: { ...text("Folder for the report, its JSON and its plots"), default: "out" },
  quick: { ...flag("Small samples of every experiment, in a few seconds"), default: false },
  program: text("Your own build of MiBench's qsort_small, a static MIPS ELF file, to measure as well"),
  input: { ...text("The words that --program sorts"), defaultText: "input_small.dat beside it, or seeded words" },
  machine,
  seed,
  jobs,
  ...CONTROL_OPTIONS,
};

export type ReproduceOptions = Given<typeof REPRODUCE_OPTIONS>;

export interface Reproduction extends Findings {
  readonly reportPath: string;
}

const POLICIES = ["dmc", "mc", "guarded"];
const EXECUTED_UTILIZATION = 0.95;
/** Beside fillers a job uses little over half of its function, so only a far smaller one is too small. */
const WRONG_FUNCTION = { scales: [0.3, 0.7, 1, 1.3], fillers: ["filler"] } as const;

async function runExperiments(options: Checked<typeof REPRODUCE_OPTIONS>, machine: Machine): Promise<Findings> {
  const { quick, seed, jobs, signal, onProgress } = options;
  const scale = quick ? QUICK_SCALE : FULL_SCALE;
  const common = { seed, machine, jobs, signal, onProgress };
  const wholeJobSample = { ...common, sizes: scale.wholeJobSizes, repeats: 1 };
  // First, so that a program that does not run is refused at once.
  const program =
    options.program && (await measureOwnBuild(options.program, { ...wholeJobSample, input: options.input }));
  const wcet = await measureWcet({ ...common, ...scale.wcet });
  const wholeJob = await measureWcet({ ...wholeJobSample, workload: WHOLE_JOB });
  const measurements = { wcet, wholeJob, ...(program && { program }) };
  const readings = readingsOf(curvesOf(measurements));
  const kernel = await runKernel(wcet.fit, { ...scale.kernel, seed, machine }, common);
  const ideal = await sweep({ ...common, ...scale.sweep, policies: POLICIES });
  const bound = await sweep({ ...common, ...scale.bound, policies: [...POLICIES, "mc-adapt"], bound: true });
  const onEmulator = { ...common, wcet: wcet.fit, utilizations: [EXECUTED_UTILIZATION] };
  const executedSets = { ...onEmulator, ...scale.executed, policies: POLICIES };
  const executed = await measureDepartures(executedSets);
  const paperMachine = await runPaperRegime(scale.wholeJobSizes, executedSets, common);
  const scaling = await measureWcetScaling({ ...onEmulator, ...scale.scaling, ...WRONG_FUNCTION });
  const claims = [
    ...qsortClaims(wcet, readings),
    ...executionRateClaims(ideal.rows),
    ...successRateClaims(ideal.rows),
    ...fullLoadClaims(await examineFullLoad(ideal)),
    wrongFunctionClaim(scaling.rows),
  ];
  return {
    ...provenance("reproduce", seed, { quick }, machine),
    ...measurements,
    readings,
    paperMachine,
    ...kernel,
    sweep: ideal,
    bound,
    executed,
    scaling,
    claims,
    warnings: program ? program.warnings : [],
  };
}

export async function reproduce(given: ReproduceOptions = {}): Promise<Reproduction> {
  const options = checkOptions(REPRODUCE_OPTIONS, given);
  const { out, onProgress } = options;
  if (options.input && !options.program) throw new InputError("--input: it is for --program; give that too");
  // A machine file that an earlier run wrote, and that the user has edited, already says what this one would write.
  const isMachineKept = typeof options.machine === "string" && isSameFile(options.machine, join(out, "machine.json"));
  const machinePath = isMachineKept ? undefined : join(out, "machine.json");
  const figures = [
    ...wcetFigures("qsort", ["stalls", "sensitivity"]),
    "gantt",
    ...OVERHEAD_FIGURES,
    READINGS_FIGURE,
    ...PAPER_FIGURES,
    ...DEPARTURE_FIGURES.flatMap((name) => [name, PAPER_FIGURE_PREFIX + name]),
    ...SCALING_FIGURES,
  ];
  claimOutputs([machinePath, ...reportOutputs(out, "reproduce", figures)]);
  const machine = await readMachine(options.machine);
  const findings = await runExperiments(options, machine);
  if (machinePath) writeJsonFile(machinePath, machine);
  onProgress?.("writing the report", 0, 1);
  writeJsonFile(join(out, "reproduce.json"), findings);
  return { ...findings, reportPath: await writeReport(out, reportPage(findings)) };
}
