/** The options of a closed loop, for the command and the library. */
import { SYSTEM_OPTIONS } from "../../runtime/runs/options.js";
import { engine, gdb, seed } from "../../support/common-options.js";
import { choice, integer, number, text } from "../../support/options.js";
import { LIMITS } from "../../tasksets/task-set.js";
import { CLOCKS } from "./result.js";

export const STEPPED_OPTIONS = {
  ...SYSTEM_OPTIONS,
  engine: engine(["detailed", "fast"], "fast"),
  ticks: { ...integer("End the run after this many ticks", 1, LIMITS.ticks), default: 5000 },
  seed,
};

export const HIL_OPTIONS = {
  record: text("Write a recording to this file"),
  clock: { ...choice("Whether the plant or the wall clock moves time", CLOCKS), default: "lockstep" },
  rate: { ...number("Speed of the paced clock, as a multiple of real time", 1e-6, 1e6), default: 1 },
  warmUp: { ...integer("Paced ticks in which lost time is reported but not made up", 0, LIMITS.ticks), default: 0 },
  timeout: { ...number("Seconds that the plant may take to answer", 0.001, 1e6), default: 10 },
  gdb,
  ...STEPPED_OPTIONS,
};
