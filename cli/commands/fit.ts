import { reportOutputs } from "../../bench/report/page.js";
import { fitWcet } from "../../bench/wcet/fit-file.js";
import { FIT_OPTIONS } from "../../bench/wcet/options.js";
import { fitFilePage, wcetFigures } from "../../bench/wcet/views/pages.js";
import { claimOutputs } from "../../support/outputs.js";
import { defineCommand } from "../command.js";
import { REPORT_OPTIONS, showReport } from "../report.js";

export default defineCommand({
  operand: { name: "file", describe: "CSV with columns n and cycles, or JSON" },
  options: { ...FIT_OPTIONS, ...REPORT_OPTIONS },
  examples: [
    ["rmtp fit board.csv", "Fit cycles from a real board, and say which model suits"],
    ["rmtp fit board.csv --model nlogn --margin 20 --json > wcet.json", "A function for rmtp sweep --wcet"],
  ],
  async run({ out, json, ...options }, { operand }) {
    claimOutputs(reportOutputs(out, "fit", wcetFigures(operand)));
    const result = await fitWcet(operand, options);
    await showReport("fit", result, fitFilePage(result), { out, json });
  },
});
