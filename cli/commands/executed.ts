import { DEPARTURE_DEFAULTS } from "../../bench/executed/defaults.js";
import { DEPARTURE_FIGURES, departurePage } from "../../bench/executed/departure-views.js";
import { measureDepartures } from "../../bench/executed/departures.js";
import { trialOptions } from "../../bench/executed/options.js";
import { reportOutputs } from "../../bench/report/page.js";
import { FILLERS } from "../../runtime/runs/defaults.js";
import { choice } from "../../support/options.js";
import { claimOutputs } from "../../support/outputs.js";
import { defineCommand } from "../command.js";
import { withProgress } from "../output.js";
import { REPORT_OPTIONS, showReport } from "../report.js";

export default defineCommand({
  options: {
    filler: { ...choice("What the lo-tasks run", FILLERS), default: DEPARTURE_DEFAULTS.filler },
    ...trialOptions(DEPARTURE_DEFAULTS),
    ...REPORT_OPTIONS,
  },
  examples: [["rmtp executed --sets 10 --ticks 1000 --out executed", "A larger sample, with plots"]],
  async run({ out, json, ...options }) {
    claimOutputs(reportOutputs(out, "executed", DEPARTURE_FIGURES));
    const result = await withProgress((onProgress) => measureDepartures({ ...options, onProgress }));
    await showReport("executed", result, departurePage(result), { out, json });
  },
});
