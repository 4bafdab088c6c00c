/** Programs that somebody else wrote. */
import { closeSync, openSync, readdirSync, readSync, statSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../emulator/input-error.js";

const ELF_MAGIC = Buffer.from("\x7fELF");

function isElfFile(path: string): boolean {
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return false;
  const start = Buffer.alloc(ELF_MAGIC.length);
  const file = openSync(path, "r");
  try {
    readSync(file, start);
  } finally {
    closeSync(file);
  }
  return start.equals(ELF_MAGIC);
}

/** The ELF files directly in a folder, by name. */
export function elfFilesIn(folder: string): string[] {
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) throw new InputError(`${folder}: no such folder`);
  const paths = readdirSync(folder)
    .sort()
    .map((name) => join(folder, name))
    .filter(isElfFile);
  if (paths.length === 0) throw new InputError(`${folder}: holds no ELF file; give a folder of static mipsel programs`);
  return paths;
}
