/** The options of whatever runs a task set, for the commands and the library. */
import { CONTROL_OPTIONS, engine, gdb, seed } from "../../support/common-options.js";
import { choice, flag, integer, libraryOnly, text } from "../../support/options.js";
import { PARTITION_METHODS } from "../../tasksets/analysis/partition.js";
import { READ_OPTIONS } from "../../tasksets/options.js";
import { LIMITS } from "../../tasksets/task-set.js";
import { POLICY_NAMES } from "../scheduling/policies.js";
import { DEFAULT_POLICY, RUN_ENGINES } from "./defaults.js";

export const partition = choice("Assign each task to one worker, the heaviest first", PARTITION_METHODS);

export const SYSTEM_OPTIONS = {
  /** The name of a shipped policy, or the path of an AssemblyScript file. */
  policy: {
    ...text(`${POLICY_NAMES.join(", ")}, or a .ts file with your own policy`),
    defaultText: `the file's own, or ${DEFAULT_POLICY}`,
  },
  partition,
  ...READ_OPTIONS,
  ...CONTROL_OPTIONS,
};

export const RUN_OPTIONS = {
  ...SYSTEM_OPTIONS,
  engine: engine(RUN_ENGINES, "ideal"),
  ticks: {
    ...integer("Ticks to run", 1, LIMITS.runTicks),
    defaultText: "the file's duration, or two jobs of each task",
  },
  /** The same seed gives the same input sizes and jitter under every policy and on every engine. */
  seed,
  gdb,
  schedule: flag("List the tasks run in each tick"),
  /** Adds `trace`, the record of every job. */
  trace: libraryOnly(flag("")),
};
