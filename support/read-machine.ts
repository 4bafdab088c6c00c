import { DEFAULT_MACHINE, type Machine } from "../emulator/machine.js";

/** The default machine with the changes in a JSON or YAML file, or in an object. Without a file, no parser is loaded. */
export async function readMachine(changes?: string | Partial<Machine>): Promise<Machine> {
  if (typeof changes !== "string") return { ...DEFAULT_MACHINE, ...changes };
  return (await import("./machine-file.js")).machineOf(changes);
}
