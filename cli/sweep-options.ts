/** What `sweep`, `submit` and `merge` share. */
import type { InferredOptionTypes } from "yargs";
import { DEFAULT_POLICIES, DEFAULT_SIZES, MAX_SETS } from "../bench/sweep/defaults.js";
import type { SweepPlan } from "../bench/sweep/plan.js";
import type { SweepResult } from "../bench/sweep/totals.js";
import { RUN_ENGINES } from "../runtime/runs/defaults.js";
import { LIMITS } from "../tasksets/task-set.js";
import { fromPercent, generatorArguments, generatorOptions, MAX_PERCENT } from "./generator-options.js";
import { engineOption, integerOption, machineOption, rangeOption, seedOption, textOption } from "./options.js";

function sizeOption(name: "sets" | "ticks", describe: string, max: number) {
  const defaultDescription = RUN_ENGINES.map((engine) => `${DEFAULT_SIZES[engine][name]} on ${engine}`).join(", ");
  return { ...integerOption(name, describe, 1, max), defaultDescription };
}

/** The options that decide the results. */
export const sweepSettingOptions = {
  policies: {
    ...textOption("Policies or AssemblyScript files, with commas between"),
    alias: "policy",
    default: DEFAULT_POLICIES.join(","),
  },
  utilizations: {
    ...rangeOption("utilizations", "Loads of each worker in percent: FROM:TO:STEP, or a list", 0, MAX_PERCENT),
    defaultDescription: "40:110:5",
  },
  sets: sizeOption("sets", "Task sets at each utilization", MAX_SETS),
  ticks: sizeOption("ticks", "Length of each run", LIMITS.ticks),
  engine: engineOption(RUN_ENGINES, "ideal"),
  ...generatorOptions,
  seed: seedOption,
  machine: machineOption,
} as const;

export async function planFromArguments(
  args: InferredOptionTypes<typeof sweepSettingOptions>,
  jobs?: number,
): Promise<SweepPlan> {
  const { readMachine } = await import("../support/read-machine.js");
  const { planSweep } = await import("../bench/sweep/plan.js");
  const { withProgress } = await import("./output.js");
  const { sets, ticks, engine, seed } = args;
  const options = {
    ...(await generatorArguments(args)),
    ...{ sets, ticks, engine, seed, jobs },
    policies: args.policies.split(",").map((policy) => policy.trim()),
    utilizations: args.utilizations?.map(fromPercent),
    machine: await readMachine(args.machine),
  };
  return withProgress((onProgress) => planSweep({ ...options, onProgress }));
}

/** With a folder, also writes the result's files there. */
export async function showSweep(result: SweepResult, json: boolean, folder: string | undefined): Promise<void> {
  const { describeSweep, sweepTable, writeSweepFiles } = await import("../bench/sweep/report.js");
  const { formatTable, printResult } = await import("./output.js");
  const page = folder === undefined ? undefined : await writeSweepFiles(folder, result);
  const files = page
    ? `Wrote ${page}, with the JSON, CSV and plots beside it.`
    : "--out DIR writes JSON, CSV and plots.";
  printResult(json, result, () =>
    [describeSweep(result), formatTable(sweepTable(result)), `In brackets: 95% confidence intervals. ${files}`].join(
      "\n\n",
    ),
  );
}
