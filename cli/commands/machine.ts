import { DEFAULT_MACHINE, type Machine, PARAMETERS } from "../../emulator/machine.js";
import { calibrationNote } from "../../emulator/paper-machine.js";
import { machine } from "../../support/common-options.js";
import { readMarkedMachine } from "../../support/machine-file.js";
import { defineCommand, json } from "../command.js";
import { formatTable, printResult } from "../output.js";

function parameterRows(machine: Machine, calibrated: readonly string[]): (string | number)[][] {
  return Object.entries(PARAMETERS).map(([name, { value, standing }]) => {
    const inForce = machine[name as keyof Machine];
    if (calibrated.includes(name)) return [name, inForce, "calibrated"];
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
    const { machine, calibrated } =
      typeof args.machine === "string" ? readMarkedMachine(args.machine) : { machine: DEFAULT_MACHINE, calibrated: [] };
    printResult(args.json, machine, () => {
      const meanings = ["meaning", ...Object.values(PARAMETERS).map(({ meaning }) => meaning)];
      const lines = formatTable([["parameter", "value", "standing"], ...parameterRows(machine, calibrated)]).split(
        "\n",
      );
      const table = lines.map((line, row) => `${line}  ${meanings[row]}`).join("\n");
      return [`${table}\n`, "Timing is not validated against silicon.", calibrationNote(machine) ?? []]
        .flat()
        .join("\n");
    });
  },
});
