import { type Machine, PARAMETERS } from "../../emulator/machine.js";
import { machine } from "../../support/common-options.js";
import { readMachine } from "../../support/read-machine.js";
import { defineCommand, json } from "../command.js";
import { formatTable, printResult } from "../output.js";

function parameterRows(machine: Machine): (string | number)[][] {
  return Object.entries(PARAMETERS).map(([name, { value, standing }]) => {
    const inForce = machine[name as keyof Machine];
    return [name, inForce, inForce === value ? standing : `changed from ${value}`];
  });
}

export default defineCommand({
  options: { machine, json },
  examples: [
    ["rmtp machine --machine slow-memory.json", "Show the parameters with the file's changes"],
    ["rmtp machine --json > mine.json", "Write a machine file to edit"],
  ],
  async run(args) {
    const machine = await readMachine(args.machine);
    printResult(args.json, machine, () => {
      const meanings = ["meaning", ...Object.values(PARAMETERS).map(({ meaning }) => meaning)];
      const lines = formatTable([["parameter", "value", "standing"], ...parameterRows(machine)]).split("\n");
      const table = lines.map((line, row) => `${line}  ${meanings[row]}`).join("\n");
      return `${table}\n\nTiming is not validated against silicon.`;
    });
  },
});
