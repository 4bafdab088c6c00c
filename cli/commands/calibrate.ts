import { basename } from "node:path";
import { CALIBRATE_OPTIONS, calibrate } from "../../bench/calibrate/calibrate.js";
import { calibrationBlocks } from "../../bench/calibrate/views.js";
import { text } from "../../support/options.js";
import { claimOutputs } from "../../support/outputs.js";
import { writeJsonFile } from "../../support/write.js";
import { defineCommand, json } from "../command.js";
import { printResult, withProgress } from "../output.js";
import { formatBlocks } from "../page-text.js";

export default defineCommand({
  operand: { name: "file", describe: "Table with the columns workload, threads, n and cycles" },
  options: { ...CALIBRATE_OPTIONS, out: text("File for the machine description"), json },
  examples: [
    ["rmtp calibrate board.csv --out board.json", "Find the machine that fits a board"],
    ["rmtp wcet fft --machine board.json", "Predict another workload on it"],
  ],
  async run({ out, json, ...options }, { operand }) {
    claimOutputs([out]);
    const result = await withProgress((onProgress) => calibrate(operand, { ...options, onProgress }));
    const $calibrated = { to: basename(operand), parameters: result.calibrated };
    if (out !== undefined) writeJsonFile(out, { $calibrated, ...result.machine });
    const ending = out === undefined ? "--out FILE writes the machine description." : `Wrote ${out}, for --machine.`;
    printResult(json, result, () => formatBlocks([...calibrationBlocks(result), ending]));
  },
});
