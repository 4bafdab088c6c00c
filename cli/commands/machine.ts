import type { Argv, CommandModule } from "yargs";
import { type Machine, PARAMETERS } from "../../emulator/machine.js";
import { jsonOption, machineOption } from "../options.js";

const builder = (yargs: Argv) =>
  yargs
    .options({ machine: machineOption, json: jsonOption })
    .example("$0 machine --machine slow-memory.json", "Show the parameters with the file's changes")
    .example("$0 machine --json > mine.json", "Write a machine file to edit");

function parameterRows(machine: Machine): (string | number)[][] {
  return Object.entries(PARAMETERS).map(([name, { value, standing }]) => {
    const inForce = machine[name as keyof Machine];
    return [name, inForce, inForce === value ? standing : `changed from ${value}`];
  });
}

export default {
  command: "machine",
  describe: "Show the machine description in force",
  builder,
  async handler(args) {
    const { readMachine } = await import("../../support/read-machine.js");
    const { formatTable, printResult } = await import("../output.js");
    const machine = await readMachine(args.machine);
    printResult(args.json, machine, () => {
      const meanings = ["meaning", ...Object.values(PARAMETERS).map(({ meaning }) => meaning)];
      const lines = formatTable([["parameter", "value", "standing"], ...parameterRows(machine)]).split("\n");
      const table = lines.map((line, row) => `${line}  ${meanings[row]}`).join("\n");
      return `${table}\n\nTiming is not validated against silicon.`;
    });
  },
} satisfies CommandModule<object, Awaited<ReturnType<typeof builder>["argv"]>>;
