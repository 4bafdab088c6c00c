import { reportOutputs } from "../../bench/report/page.js";
import { WCET_OPTIONS } from "../../bench/wcet/options.js";
import { wcetFigures, wcetPage } from "../../bench/wcet/views/pages.js";
import { measureWcet } from "../../bench/wcet/wcet.js";
import { claimOutputs } from "../../support/outputs.js";
import { defineCommand } from "../command.js";
import { withProgress } from "../output.js";
import { REPORT_OPTIONS, showReport } from "../report.js";

export default defineCommand({
  operand: {
    name: "workload",
    describe:
      "qsort (the default), qsort-large, bubble-sort, image-filter, shortest-paths, fft, or a .ts, .wasm or ELF file",
    isOptional: true,
  },
  options: { ...WCET_OPTIONS, ...REPORT_OPTIONS },
  examples: [
    ["rmtp wcet", "The paper's measurement: qsort on 7 threads"],
    ["rmtp wcet qsort --input input_small.dat", "The same on MiBench's words"],
    ["rmtp wcet ./mine.ts --validate --margin 20 --out mine", "Your own routine, and where its bound breaks"],
    ["rmtp wcet --compare board.csv", "The emulator's error against a real board"],
  ],
  async run({ out, json, ...options }, { operand }) {
    const workload = operand || options.workload || WCET_OPTIONS.workload.default;
    const { compare, validate, sensitivity, ipcControl } = options;
    const studies = Object.entries({
      stalls: true,
      comparison: compare,
      validation: validate,
      sensitivity,
      "ipc-control": ipcControl,
    });
    claimOutputs(
      reportOutputs(
        out,
        "wcet",
        wcetFigures(
          workload,
          studies.flatMap(([study, isMade]) => (isMade ? study : [])),
        ),
      ),
    );
    const result = await withProgress((onProgress) => measureWcet({ ...options, workload, onProgress }));
    await showReport("wcet", result, wcetPage(result), { out, json });
  },
});
