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

/** The meanings are aligned to the left, so they are no column of the table. */
function describeMachine(machine: Machine, calibrated: readonly string[]): string {
  const table = formatTable([["parameter", "value", "standing"], ...parameterRows(machine, calibrated)]);
  const meanings = ["meaning", ...Object.values(PARAMETERS).map(({ meaning }) => meaning)];
  const lines = table.split("\n").map((line, row) => `${line}  ${meanings[row]}`);
  const note = calibrationNote(machine);
  return [...lines, "", "Timing is not validated against silicon.", ...(note ? [note] : [])].join("\n");
}

export default defineCommand({
  options: { machine, json },
  examples: [
    ["rmtp machine --machine slow-memory.json", "Show the parameters with the file's changes"],
    ["rmtp machine --json > mine.json", "Write a machine file to edit"],
  ],
  async run({ machine: file, json }) {
    const { machine, calibrated } =
      typeof file === "string" ? readMarkedMachine(file) : { machine: DEFAULT_MACHINE, calibrated: [] };
    printResult(json, machine, () => describeMachine(machine, calibrated));
  },
});
