/** What `wcet` and `fit` share. */
import { LOG_BASES, WCET_MODELS } from "../tasksets/wcet-function.js";
import { jsonOption, machineOption, numberOption, textOption } from "./options.js";
import { outOption } from "./report-options.js";

export const fitOptions = {
  model: { describe: "Growth of the function", choices: [...WCET_MODELS, "best"], requiresArg: true },
  log: { describe: "Base of the logarithm", type: "string", choices: LOG_BASES, default: "e", requiresArg: true },
  margin: { ...numberOption("margin", "Safety margin on the function, in percent", 0, 10_000), default: 0 },
  columns: textOption("Headings of a file of measurements that has none, such as n,cycles"),
  machine: machineOption,
  out: outOption,
  json: jsonOption,
} as const;
