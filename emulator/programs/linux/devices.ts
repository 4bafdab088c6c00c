/** Files that are none of the host's: streams, devices, and unnamed files that live in memory. */
import { MEBIBYTE } from "../layout.js";
import { fail } from "./call.js";
import { type Contents, FileType } from "./file-system.js";
import type { Reader, Writer } from "./open-file.js";

const MAX_UNNAMED_BYTES = 256 * MEBIBYTE;

function stream(identity: string, mode: number, read?: Reader, write?: Writer): Contents {
  return {
    read: (lengthBytes) => (read ?? fail("EBADF"))(lengthBytes),
    write: (bytes) => (write ?? fail("EBADF"))(bytes),
    status: () => ({ mode, size: 0, links: 1, identity }),
    truncate: () => fail("EINVAL"),
    flush: () => fail("EINVAL"),
    close: () => {},
  };
}

/** A standard stream always looks like a pipe, so that the C library takes the same cycles on a terminal. */
export function makeDevices(input: Reader, output: Writer, error: Writer, random: Reader): Map<string, Contents> {
  const [pipe, device] = [FileType.Pipe | 0o600, FileType.Device | 0o666];
  const discard = (): void => {};
  const zeros: Reader = (lengthBytes) => new Uint8Array(lengthBytes);
  const all = [
    stream("/dev/stdin", pipe, input),
    stream("/dev/stdout", pipe, undefined, output),
    stream("/dev/stderr", pipe, undefined, error),
    stream("/dev/null", device, () => zeros(0), discard),
    stream("/dev/zero", device, zeros, discard),
    stream("/dev/full", device, zeros, () => fail("ENOSPC")),
    stream("/dev/random", device, random, discard),
    stream("/dev/urandom", device, random, discard),
  ];
  return new Map(all.map((contents) => [contents.status().identity, contents]));
}

/** What O_TMPFILE opens. Nobody else can see such a file, so it needs no host. One guest's share a limit. */
export class UnnamedFiles {
  private usedBytes = 0;
  private count = 0;

  create(permissions: number): Contents {
    const identity = `unnamed ${this.count++}`;
    let [buffer, size] = [new Uint8Array(), 0];
    const resize = (newSize: number): void => {
      if (this.usedBytes + newSize - size > MAX_UNNAMED_BYTES) fail("ENOSPC");
      if (newSize > buffer.length || newSize < buffer.length / 4) {
        const kept = buffer.subarray(0, Math.min(size, newSize));
        buffer = new Uint8Array(2 * newSize);
        buffer.set(kept);
      } else buffer.fill(0, newSize, size);
      this.usedBytes += newSize - size;
      size = newSize;
    };
    return {
      read: (lengthBytes, position = 0) => buffer.slice(position, Math.min(position + lengthBytes, size)),
      write(bytes, position = size) {
        resize(Math.max(size, position + bytes.length));
        buffer.set(bytes, position);
      },
      status: () => ({ mode: FileType.Regular | permissions, size, links: 0, identity }),
      truncate: resize,
      flush: () => {},
      close: () => resize(0),
    };
  }
}
