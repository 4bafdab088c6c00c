import { reportOutputs } from "../../bench/report/page.js";
import { WCET_OPTIONS } from "../../bench/wcet/options.js";
import { wcetFigures, wcetPage } from "../../bench/wcet/views/pages.js";
import { measureWcet } from "../../bench/wcet/wcet.js";
import { claimOutputs, refuseIfOutput } from "../../support/outputs.js";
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
  rest: "the program's arguments, where {n} is the size and {input} a file of the first n lines of --input",
  options: { ...WCET_OPTIONS, ...REPORT_OPTIONS },
  examples: [
    ["rmtp wcet", "The paper's measurement: qsort on 7 threads"],
    ["rmtp wcet qsort --input input_small.dat", "The same on MiBench's words"],
    ["rmtp wcet ./mine.ts --validate --margin 20 --out mine", "Your own routine, and where its bound breaks"],
    ["rmtp wcet ./prog --function step", "Each call of a function, in a binary as it is"],
    ["rmtp wcet ./qsort_small --input input_small.dat -- {input}", "Its main, on ever more lines of a file"],
    ["rmtp wcet --compare board.csv", "The emulator's error against a real board"],
  ],
  async run({ out, json, ...options }, { operand, rest }) {
    const workload = operand || options.workload || WCET_OPTIONS.workload.default;
    const { compare, validate, sensitivity, ipcControl } = options;
    const studies = Object.entries({
      stalls: true,
      calls: true,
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
    for (const input of [...(options.read ?? []), ...rest]) refuseIfOutput(input);
    const result = await withProgress((onProgress) => measureWcet({ ...options, workload, args: rest, onProgress }));
    await showReport("wcet", result, wcetPage(result), { out, json });
  },
});
