import { measureOverhead, OVERHEAD_OPTIONS } from "../../bench/overhead/overhead.js";
import { OVERHEAD_FIGURES, overheadPage } from "../../bench/overhead/views.js";
import { reportOutputs } from "../../bench/report/page.js";
import { claimOutputs } from "../../support/outputs.js";
import { defineCommand } from "../command.js";
import { withProgress } from "../output.js";
import { REPORT_OPTIONS, showReport } from "../report.js";

export default defineCommand({
  operand: {
    name: "taskset",
    describe: "a task set; by default 14 generated tasks, half of them qsort",
    isOptional: true,
  },
  options: { ...OVERHEAD_OPTIONS, ...REPORT_OPTIONS },
  examples: [
    ["rmtp overhead", "The paper's scheduler with 14 tasks, and its growth to 256"],
    ["rmtp overhead tasks.json --policy ./mine.ts --ticks 1000", "Your own policy on your own set"],
  ],
  async run({ out, json, ...options }, { operand }) {
    claimOutputs(reportOutputs(out, "overhead", OVERHEAD_FIGURES));
    const result = await withProgress((onProgress) =>
      measureOverhead({ ...options, taskSet: operand || undefined, onProgress }),
    );
    await showReport("overhead", result, overheadPage(result), { out, json });
  },
});
