import type { Argv, CommandModule } from "yargs";
import { formatNumber, formatPercent } from "../../support/format.js";
import { type Load, loadOf } from "../../tasksets/load.js";
import type { TaskSetFile } from "../../tasksets/read.js";
import type { Task } from "../../tasksets/task-set.js";
import { wcetTicks } from "../../tasksets/wcet-function.js";
import { jsonOption, machineOption, textOption } from "../options.js";
import { loadTaskSetFile, taskSetOptions } from "../task-set-options.js";

type Rows = (string | number)[][];

const FORMAT_NAMES = { json: "JSON", yaml: "YAML", simso: "SimSo XML", csv: "CSV" } as const;

const builder = (yargs: Argv) =>
  yargs
    .positional("file", { describe: "Task set: JSON, YAML, SimSo XML or CSV", type: "string", demandOption: true })
    .options({
      ...taskSetOptions,
      policy: { ...textOption("Policy, or AssemblyScript file, whose acceptance test is applied"), default: "dmc" },
      out: textOption("Also write the set, in whole ticks, to this JSON file"),
      machine: machineOption,
      json: jsonOption,
    })
    .example("$0 check simso.xml --quantum 0.5", "See what ticks of 0.5 ms do to the times")
    .example("$0 check tasks.csv --workers 2 --out tasks.json", "Convert a table to JSON");

function taskRows(tasks: readonly Task[], tickCycles: number): Rows {
  const header = [
    "task",
    "criticality",
    "period",
    "deadline",
    "offset",
    "C(l)",
    "C(h)",
    "l",
    "h",
    "C(l)/T",
    "workload",
  ];
  const rows = tasks.map(({ name, criticality, period, deadline, offset, wcet, loLimit, hiLimit, workload = "-" }) => {
    const [loTicks, hiTicks] = [loLimit, hiLimit].map((n) => wcetTicks(wcet, n, tickCycles));
    const limits = typeof wcet === "number" ? ["-", "-"] : [loLimit, hiLimit];
    const share = formatNumber(loTicks / period, 3);
    return [name, criticality, period, deadline, offset, loTicks, hiTicks, ...limits, share, workload];
  });
  return [header, ...rows];
}

function roundingRows({ rounding }: TaskSetFile): Rows {
  return [
    ["rounded in", "time", "given", "used"],
    ...rounding.map(({ task, field, given, used }) => [task, field, given, used]),
  ];
}

function describeFile(path: string, { format, unit, quantum, taskSet }: TaskSetFile): string {
  const tick = unit === "ticks" && quantum === 1 ? "" : ` A tick is ${quantum} ${unit}.`;
  const duration = taskSet.durationTicks === undefined ? "" : ` A run lasts ${taskSet.durationTicks} ticks.`;
  return `${path}: ${FORMAT_NAMES[format]}; tasks: ${taskSet.tasks.length}; workers: ${taskSet.workers}.${tick}${duration}`;
}

function loadRows({ utilization, density, hiDensity }: Load, workers: number): Rows {
  const row = (label: string, sum: number): string[] => [label, formatNumber(sum, 4), formatPercent(sum / workers)];
  return [
    ["load", "sum", "for each worker"],
    row("utilization, C(l)/T", utilization),
    ...(density > utilization ? [row("density, C(l)/D", density)] : []),
    row("hi-tasks at their limit, C(h)/D", hiDensity),
  ];
}

export default {
  command: "check <file>",
  describe: "Show how a task set is understood, and whether it is accepted",
  builder,
  async handler(args) {
    const { provenance } = await import("../../support/provenance.js");
    const { readMachine } = await import("../../support/read-machine.js");
    const { writeJsonFile } = await import("../../support/write.js");
    const { loadWorkload } = await import("../../toolchain/load.js");
    const { IdealEngine } = await import("../../runtime/scheduling/ideal.js");
    const { loadPolicy } = await import("../../runtime/scheduling/policies.js");
    const { taskSetDocument } = await import("../../tasksets/write.js");
    const { formatTable, printResult } = await import("../output.js");
    const machine = await readMachine(args.machine);
    const file = await loadTaskSetFile(args.file, args, machine);
    const { taskSet, format: fileFormat, ...understood } = file;
    for (const workload of new Set(taskSet.tasks.map((task) => task.workload)))
      if (workload) await loadWorkload(workload);
    const policy = await loadPolicy(args.policy);
    const accepted = new IdealEngine(policy).accepts(taskSet, machine.tickCycles);
    const load = loadOf(taskSet.tasks, machine.tickCycles);
    if (args.out !== undefined) writeJsonFile(args.out, taskSetDocument(taskSet));
    const settings = { file: args.file, policy: policy.name };
    const document = {
      ...provenance("check", 0, settings, machine),
      fileFormat,
      ...understood,
      ...taskSet,
      ...load,
      accepted,
    };
    printResult(args.json, document, () =>
      [
        describeFile(args.file, file),
        formatTable(taskRows(taskSet.tasks, machine.tickCycles)),
        ...(file.rounding.length > 0 ? [formatTable(roundingRows(file))] : []),
        formatTable(loadRows(load, taskSet.workers)),
        accepted ? `Accepted by ${policy.name}.` : `Not accepted by ${policy.name}: it can be run, but jobs may miss.`,
      ].join("\n\n"),
    );
  },
} satisfies CommandModule<object, Awaited<ReturnType<typeof builder>["argv"]>>;
