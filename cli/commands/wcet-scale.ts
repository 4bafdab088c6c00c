import { SCALING_DEFAULTS } from "../../bench/executed/defaults.js";
import { trialOptions } from "../../bench/executed/options.js";
import { SCALING_FIGURES, scalingPage } from "../../bench/executed/scaling-views.js";
import { measureWcetScaling } from "../../bench/executed/wcet-scaling.js";
import { reportOutputs } from "../../bench/report/page.js";
import { FILLERS } from "../../runtime/runs/defaults.js";
import { choice, list, number, range } from "../../support/options.js";
import { claimOutputs } from "../../support/outputs.js";
import { defineCommand } from "../command.js";
import { withProgress } from "../output.js";
import { REPORT_OPTIONS, showReport } from "../report.js";

export default defineCommand({
  options: {
    scales: { ...range(number("Factors on the WCET function", 0.01, 10)), defaultText: "0.7:1.3:0.1" },
    filler: { ...list(choice("What the lo-tasks run", FILLERS)), defaultText: "each in turn" },
    ...trialOptions(SCALING_DEFAULTS),
    ...REPORT_OPTIONS,
  },
  examples: [
    ["rmtp wcet-scale --out scale", "From 0.7 to 1.3 times the measured function, with a plot"],
    ["rmtp wcet-scale --scales 0.3:1:0.1 --policies dmc,guarded", "Further down, for two policies"],
  ],
  async run({ out, json, filler: fillers, ...options }) {
    claimOutputs(reportOutputs(out, "wcet-scale", SCALING_FIGURES));
    const result = await withProgress((onProgress) => measureWcetScaling({ ...options, fillers, onProgress }));
    await showReport("wcet-scale", result, scalingPage(result), { out, json });
  },
});
