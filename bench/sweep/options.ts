/** The options of a sweep, for the commands and the library. */
import { RUN_ENGINES } from "../../runtime/runs/defaults.js";
import { partition } from "../../runtime/runs/options.js";
import { CONTROL_OPTIONS, engine, jobs } from "../../support/common-options.js";
import {
  flag,
  integer,
  libraryOnly,
  list,
  type Option,
  percentage,
  range,
  record,
  text,
} from "../../support/options.js";
import { quote } from "../../support/quote.js";
import { GENERATOR_OPTIONS, MAX_UTILIZATION_PERCENT } from "../../tasksets/options.js";
import { LIMITS } from "../../tasksets/task-set.js";
import { DEFAULT_POLICIES, DEFAULT_SIZES, MAX_SETS, MAX_SHARDS } from "./defaults.js";
import type { Shard } from "./shard.js";

function size(name: "sets" | "ticks", describe: string, max: number): Option<number> {
  const defaultText = RUN_ENGINES.map((engine) => `${DEFAULT_SIZES[engine][name]} on ${engine}`).join(", ");
  return { ...integer(describe, 1, max), defaultText };
}

/** The options that decide the results. */
export const SETTING_OPTIONS = {
  /** Names of shipped policies, or paths of AssemblyScript files. */
  policies: {
    ...list(text("Policies or AssemblyScript files, with commas between")),
    alias: "policy",
    defaultText: `${DEFAULT_POLICIES}`,
  },
  partition,
  bound: flag("Add the fewest lo-jobs that any scheduler could lose, knowing the future"),
  /** Fractions of each worker. */
  utilizations: {
    ...range(percentage("Loads of each worker in percent: FROM:TO:STEP, or a list", MAX_UTILIZATION_PERCENT)),
    defaultText: "40:110:5",
  },
  sets: size("sets", "Task sets at each utilization", MAX_SETS),
  ticks: size("ticks", "Length of each run", LIMITS.ticks),
  /** On the emulator the hi-tasks run a workload, whose WCET function is measured first unless `wcet` is given. */
  engine: engine(RUN_ENGINES, "ideal"),
  ...GENERATOR_OPTIONS,
};

export const PLAN_OPTIONS = { ...SETTING_OPTIONS, jobs, ...CONTROL_OPTIONS };

const shardNumbers = record("", { number: integer("", 1, MAX_SHARDS), count: integer("", 1, MAX_SHARDS) });

const shard: Option<Shard> = {
  describe: "Run only part K/N of the sets, for rmtp merge",
  form: "value",
  parse(text, refuse) {
    const [, number, count] = (/^(\d+)\/(\d+)$/.exec(text) ?? []).map(Number);
    if (number >= 1 && number <= count && count <= MAX_SHARDS) return { number, count };
    return refuse(`${quote(text)} is no shard; write K/N, such as 3/8, with 1 <= K <= N <= ${MAX_SHARDS}`);
  },
  check(value, refuse) {
    if (typeof value === "string") return shard.parse(value, refuse);
    const { number, count } = shardNumbers.check(value, refuse);
    return shard.parse(`${number}/${count}`, refuse);
  },
};

export const SWEEP_OPTIONS = {
  ...PLAN_OPTIONS,
  shard,
  /** A file that gets each set as it finishes. The sets that it already holds are not run again. */
  journal: libraryOnly(text("")),
  restart: flag("Discard the sets that an earlier run finished"),
};
