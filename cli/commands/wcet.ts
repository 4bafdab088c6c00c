import { reportOutputs } from "../../bench/report/page.js";
import { WCET_OPTIONS } from "../../bench/wcet/options.js";
import { measurementFigures, wcetPage } from "../../bench/wcet/views/pages.js";
import { measureWcet, type WcetResult } from "../../bench/wcet/wcet.js";
import { INPUT_PLACEHOLDER, mentions } from "../../runtime/calls/arguments.js";
import { claimOutputs, refuseIfOutput } from "../../support/outputs.js";
import { defineCommand } from "../command.js";
import { withProgress } from "../output.js";
import { REPORT_OPTIONS, showReport } from "../report.js";

const ENDING_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** A signal cancels the work, so that it can remove its files, and only then ends the process. */
async function cancelOnSignal<Result>(work: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
  const cancellation = new AbortController();
  const cancel = (name: NodeJS.Signals): void => cancellation.abort(name);
  for (const name of ENDING_SIGNALS) process.on(name, cancel);
  try {
    return await work(cancellation.signal);
  } finally {
    for (const name of ENDING_SIGNALS) process.off(name, cancel);
    if (cancellation.signal.aborted) process.kill(process.pid, cancellation.signal.reason);
  }
}

export default defineCommand({
  operand: {
    name: "workload",
    describe:
      "qsort (the default), qsort-whole, qsort-large, bubble-sort, image-filter, shortest-paths, fft, or a .ts, .wasm or ELF file",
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
    claimOutputs(reportOutputs(out, "wcet", measurementFigures(workload, options)));
    for (const input of [...(options.read ?? []), ...rest]) refuseIfOutput(input);
    const measure = (signal?: AbortSignal): Promise<WcetResult> =>
      withProgress((onProgress) => measureWcet({ ...options, workload, args: rest, signal, onProgress }));
    // Only {input} makes temporary files. Without them a signal should not wait for code that runs off the clock.
    const result = await (mentions(rest, INPUT_PLACEHOLDER) ? cancelOnSignal(measure) : measure());
    await showReport("wcet", result, wcetPage(result), { out, json });
  },
});
