import { checkTaskSet } from "../../bench/check/check.js";
import { checkBlocks } from "../../bench/check/views.js";
import { SYSTEM_OPTIONS } from "../../runtime/runs/options.js";
import { text } from "../../support/options.js";
import { claimOutputs } from "../../support/outputs.js";
import { writeJsonFile } from "../../support/write.js";
import { taskSetDocument } from "../../tasksets/write.js";
import { defineCommand, json } from "../command.js";
import { printResult, showWarnings } from "../output.js";
import { formatBlocks } from "../page-text.js";

export default defineCommand({
  operand: { name: "file", describe: "a task set in JSON, YAML, CSV or SimSo XML" },
  options: { ...SYSTEM_OPTIONS, out: text("Also write the set, in whole ticks, to this JSON file"), json },
  examples: [
    ["rmtp check tasks.csv --workers 1 --policy rm", "Response-time bounds under rate-monotonic priorities"],
    ["rmtp check tasks.csv --workers 4 --policy edf --partition first-fit", "Assign the tasks to workers"],
    ["rmtp check simso.xml --quantum 0.5 --out tasks.json", "Convert to JSON, in ticks of 0.5 ms"],
  ],
  async run({ out, json, ...options }, { operand }) {
    claimOutputs([out]);
    const result = await checkTaskSet(operand, options);
    if (out !== undefined) {
      writeJsonFile(out, taskSetDocument(result));
      if (result.tasks.some(({ wcet }) => wcet === 0))
        showWarnings([`${out}: a WCET of 0 is written as 1 tick, the least that JSON takes`]);
    }
    printResult(json, result, () => formatBlocks(checkBlocks(result)));
  },
});
