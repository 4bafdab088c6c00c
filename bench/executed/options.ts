/** What `executed` and `wcet-scale` share: a sweep's options, with defaults of their own. */
import { engine } from "../../support/common-options.js";
import { integer } from "../../support/options.js";
import { PLAN_OPTIONS } from "../sweep/options.js";
import { type DEPARTURE_DEFAULTS, MAX_SETS, type SCALING_DEFAULTS } from "./defaults.js";

export function trialOptions(defaults: typeof DEPARTURE_DEFAULTS | typeof SCALING_DEFAULTS) {
  const { bound, ...shared } = PLAN_OPTIONS;
  const { policies, utilizations, ticks, inputMean, inputSd, wcet } = shared;
  return {
    ...shared,
    policies: { ...policies, defaultText: `${defaults.policies}` },
    utilizations: { ...utilizations, defaultText: `${defaults.utilizations.map((share) => Math.round(share * 100))}` },
    sets: { ...integer(PLAN_OPTIONS.sets.describe, 1, MAX_SETS), defaultText: `${defaults.sets}` },
    ticks: { ...ticks, defaultText: `${defaults.ticks}` },
    engine: engine(["fast", "detailed"], defaults.engine),
    inputMean: { ...inputMean, defaultText: `${defaults.inputs.mean}` },
    inputSd: { ...inputSd, defaultText: `${defaults.inputs.sd}` },
    wcet: { ...wcet, describe: "Saved result of rmtp wcet, in place of measuring the workload first" },
  };
}
