/** This process's standard streams, for guests. They block, as a guest's system calls do. */
import { readSync, writeSync } from "node:fs";
import { isatty } from "node:tty";
import type { StandardStreams } from "../../emulator/programs/linux/file-table.js";

const RETRY_MS = 2;

/** Nobody reads the output any more. It ends the whole run, as the signal would. */
class BrokenPipe extends Error {
  override readonly name = "BrokenPipe";
}

/** A pipe may have been left non-blocking by whoever shares it. */
function blocking(transfer: () => number): number {
  for (;;) {
    try {
      return transfer();
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code !== "EAGAIN") throw code === "EPIPE" ? new BrokenPipe() : error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MS);
    }
  }
}

/** Fills the request unless a person is typing, so that the guest's cycles do not depend on how a pipe splits data. */
function readInput(lengthBytes: number): Uint8Array {
  const bytes = Buffer.allocUnsafe(lengthBytes);
  let filled = 0;
  while (filled < lengthBytes) {
    const count = blocking(() => readSync(0, bytes, filled, lengthBytes - filled, null));
    filled += count;
    if (count === 0 || isatty(0)) break;
  }
  return bytes.subarray(0, filled);
}

export function writeAll(descriptor: number, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length; ) done += blocking(() => writeSync(descriptor, bytes, done));
}

export const HOST_STREAMS: StandardStreams = {
  input: readInput,
  output: (bytes) => writeAll(1, bytes),
  error: (bytes) => writeAll(2, bytes),
};
