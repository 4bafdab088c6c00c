/** Tells from a dropped file's content what it is for. */
import { readMeasurements } from "#bench/wcet/measurements-file";
import { InputError } from "#emulator/input-error";
import { PARAMETERS } from "#emulator/machine";
import { isElf } from "#emulator/programs/elf-file";
import { decodeText, readBytes } from "#support/read-text";
import { readTaskSet } from "#tasksets/read";
import type { FileKind } from "../state/files.js";
import type { Words } from "../state/words.js";

export interface Identity {
  readonly kind: FileKind;
  /** Absent for a binary file. */
  readonly text?: string;
}

async function succeeds(read: () => unknown): Promise<boolean> {
  try {
    await read();
    return true;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

/** A faulty file must still be known for what it is, so that its fault is what the user gets to see. */
async function kindOfText(text: string, name: string): Promise<FileKind> {
  const hasKey = (key: string): boolean => new RegExp(`(^|["{,\\s])${key}["']?\\s*:`).test(text);
  if (name.endsWith(".ts")) {
    if (/["']rmtp\/|export[^;]*\brank\b/.test(text)) return "policy";
    return /export[^;]*\bprepare\b/.test(text) ? "workload" : "library";
  }
  const format = /"format"\s*:\s*"rmtp-([\w-]+)"/.exec(text)?.[1] ?? "";
  if (format === "recording") return "recording";
  if (format.startsWith("sweep")) return "sweep";
  if (await succeeds(() => readTaskSet(name))) return "task set";
  if (await succeeds(() => readMeasurements(name))) return "measurements";
  if (hasKey("tasks")) return "task set";
  if (Object.keys(PARAMETERS).some(hasKey)) return "machine";
  // A table whose first line has cycles, and no period.
  if (/^.*cycles/i.test(text) && !/^.*period/i.test(text)) return "measurements";
  return /\.(json|ya?ml|[ct]sv|xml)$/i.test(name) ? "task set" : "data";
}

export async function identify({ operand: name }: Words): Promise<Identity> {
  const bytes = readBytes(name);
  if (isElf(bytes) || bytes.toString("latin1", 0, 4) === "\0asm") return { kind: "workload" };
  if (/\.fmu$/i.test(name)) {
    throw new InputError(`${name}: a browser cannot run an FMU's native code; use rmtp hil --fmu`);
  }
  if (/\.(c|cc|cpp|h)$/i.test(name)) {
    throw new InputError(
      `${name}: the page has no C compiler; build it with mipsel-linux-gnu-gcc -static, and drop that`,
    );
  }
  const text = decodeText(bytes, name);
  return { kind: await kindOfText(text, name), text };
}
