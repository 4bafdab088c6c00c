/** What `executed` and `wcet-scale` share: a sweep's settings, with defaults of their own. */
import { type DEPARTURE_DEFAULTS, MAX_SETS, type SCALING_DEFAULTS } from "../bench/executed/defaults.js";
import { engineOption, integerOption, jsonOption } from "./options.js";
import { jobsOption, outOption } from "./report-options.js";
import { ticksOption } from "./run-options.js";
import { sweepSettingOptions as sweep } from "./sweep-options.js";

export function executedOptions(defaults: typeof DEPARTURE_DEFAULTS | typeof SCALING_DEFAULTS) {
  const percents = defaults.utilizations.map((utilization) => Math.round(utilization * 100)).join(",");
  return {
    ...sweep,
    policies: { ...sweep.policies, default: defaults.policies.join(",") },
    utilizations: { ...sweep.utilizations, default: percents, defaultDescription: percents },
    sets: { ...integerOption("sets", "Task sets at each utilization", 1, MAX_SETS), default: defaults.sets },
    ticks: { ...ticksOption, default: defaults.ticks },
    engine: engineOption(["fast", "detailed"], defaults.engine),
    "input-mean": { ...sweep["input-mean"], default: defaults.inputs.mean },
    "input-sd": { ...sweep["input-sd"], default: defaults.inputs.sd },
    wcet: { ...sweep.wcet, describe: "Saved result of rmtp wcet, in place of measuring the workload first" },
    jobs: jobsOption,
    out: outOption,
    json: jsonOption,
  } as const;
}
