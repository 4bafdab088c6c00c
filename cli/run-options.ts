/** What the commands that run a task set share. */
import { DEFAULT_POLICY } from "../runtime/runs/defaults.js";
import { LIMITS } from "../tasksets/task-set.js";
import { integerOption, textOption } from "./options.js";

export const policyOption = {
  ...textOption("dmc, mc, guarded, pd2, epdf, edf, edf-vd, or a .ts file with your own policy"),
  default: DEFAULT_POLICY,
} as const;

export const ticksOption = integerOption("ticks", "Ticks to run", 1, LIMITS.ticks);
