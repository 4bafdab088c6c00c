import { REPRODUCE_OPTIONS, reproduce } from "../../bench/reproduce/reproduce.js";
import { summaryBlocks } from "../../bench/reproduce/summary.js";
import { defineCommand, json } from "../command.js";
import { printResult, withProgress } from "../output.js";
import { formatBlocks } from "../page-text.js";

export default defineCommand({
  options: { ...REPRODUCE_OPTIONS, json },
  examples: [
    ["rmtp reproduce", "Everything, into out/report.html"],
    ["rmtp reproduce --program qsort_small --input input_small.dat", "With your own build of MiBench"],
    ["rmtp reproduce --machine slow-memory.json --out slow", "The same on another machine"],
  ],
  async run({ json, ...options }) {
    const result = await withProgress((onProgress) => reproduce({ ...options, onProgress }));
    printResult(json, result, () => `${formatBlocks(summaryBlocks(result))}\n\nThe report is ${result.reportPath}`);
  },
});
