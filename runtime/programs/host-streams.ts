/** This process's standard streams, for guests. They block, as a guest's system calls do. */
import { fstatSync, readSync } from "node:fs";
import type { StandardStreams } from "../../emulator/programs/linux/file-table.js";
import { blocking, writeAll } from "../../support/write.js";

/** Nobody reads the output any more. It ends the whole run, as the signal would. */
class BrokenPipe extends Error {
  override readonly name = "BrokenPipe";
}

/** Fills the request unless a person is typing, so that the guest's cycles do not depend on how a pipe splits data. */
function readInput(lengthBytes: number): Uint8Array {
  const bytes = Buffer.allocUnsafe(lengthBytes);
  let filled = 0;
  while (filled < lengthBytes) {
    const count = blocking(() => readSync(0, bytes, filled, lengthBytes - filled, null));
    filled += count;
    if (count === 0 || fstatSync(0).isCharacterDevice()) break;
  }
  return bytes.subarray(0, filled);
}

function write(descriptor: number, bytes: Uint8Array): void {
  try {
    writeAll(descriptor, bytes);
  } catch (error) {
    throw (error as NodeJS.ErrnoException).code === "EPIPE" ? new BrokenPipe() : error;
  }
}

export const HOST_STREAMS: StandardStreams = {
  input: readInput,
  output: (bytes) => write(1, bytes),
  error: (bytes) => write(2, bytes),
};
