import { DEFAULT_MACHINE, type Machine } from "../emulator/machine.js";

/** The default machine with the changes in a JSON or YAML file. Without a file, no parser is loaded. */
export async function readMachine(path: string | undefined): Promise<Machine> {
  if (path === undefined) return DEFAULT_MACHINE;
  const { readDocument } = await import("./read-document.js");
  const { machineSchema } = await import("./machine-schema.js");
  return readDocument(path, machineSchema);
}
