/** Unpacks an FMU, which is a zip archive, within limits and within one folder. */
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { type UnzipFileInfo, unzipSync } from "fflate";
import { InputError } from "../../emulator/input-error.js";
import { oneLine, quote } from "../../support/quote.js";
import { MEGABYTE, readBytes } from "../../support/read-text.js";

const MAX_ARCHIVE_BYTES = 512 * MEGABYTE;
const MAX_UNPACKED_BYTES = 1024 * MEGABYTE;
const MAX_ENTRIES = 50_000;
/** Some FMUs start a program from their resources. */
const FILE_MODE = 0o700;

/** Some exporters on Windows write backslashes. */
function partsOf(name: string): string[] {
  const parts = name.split(/[/\\]/);
  if (parts[0] === "" || parts.includes("..") || /^[a-z]:|\0/i.test(name)) {
    throw new InputError(`its entry ${quote(name)} would lie outside the FMU's own folder; export the FMU again`);
  }
  return parts;
}

/** Goes by the archive's directory, before anything is inflated. No entry can grow past the size that it declares. */
function checkEntries(archive: Uint8Array): void {
  let [entries, totalBytes] = [0, 0];
  const filter = ({ name, size, originalSize }: UnzipFileInfo): boolean => {
    partsOf(name);
    totalBytes += Math.max(size, originalSize);
    if (++entries <= MAX_ENTRIES && totalBytes <= MAX_UNPACKED_BYTES) return false;
    const limit = entries > MAX_ENTRIES ? `${MAX_ENTRIES} files` : `${MAX_UNPACKED_BYTES / MEGABYTE} MB`;
    throw new InputError(`unpacks to more than the limit of ${limit}; export it with fewer resources`);
  };
  unzipSync(archive, { filter });
}

function inflate(path: string): Record<string, Uint8Array> {
  try {
    const archive = readBytes(path, MAX_ARCHIVE_BYTES);
    checkEntries(archive);
    return unzipSync(archive);
  } catch (error) {
    const { message } = error as Error;
    if (error instanceof InputError) throw new InputError(message.replace(`${path}: `, ""));
    throw new InputError(`is not a whole zip archive (${oneLine(message)}); give the .fmu file that was exported`);
  }
}

/** A link in the archive becomes a plain file, so nothing can be written through one. */
export function unpackFmu(path: string, folder: string): void {
  for (const [name, bytes] of Object.entries(inflate(path))) {
    const parts = partsOf(name);
    const target = join(folder, ...parts);
    const isFolder = parts.at(-1) === "";
    try {
      mkdirSync(isFolder ? target : dirname(target), { recursive: true });
      if (!isFolder) writeFileSync(target, bytes, { mode: FILE_MODE });
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      throw new InputError(
        `its entry ${quote(name)} cannot be unpacked (${code}); check the FMU, and the room in TMPDIR`,
      );
    }
  }
}
