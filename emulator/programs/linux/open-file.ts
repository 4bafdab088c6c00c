/** What a file descriptor can stand for: a granted file or folder of the host's, or a stream. */
import * as fs from "node:fs";
import { fail } from "./call.js";

export const enum OpenFlag {
  WriteOnly = 1,
  ReadWrite = 2,
  AccessMask = 3,
  Append = 0x8,
  Create = 0x100,
  Truncate = 0x200,
  Exclusive = 0x400,
  Directory = 0x10000,
  NoFollow = 0x20000,
}

export interface FileStatus {
  readonly mode: number;
  readonly size: number;
}

export interface OpenFile {
  readonly flags: number;
  /** Where the next read or write goes; undefined for a stream, which cannot seek. */
  position?: number;
  /** Set for the host's files and folders. */
  readonly path?: string;
  /** A folder's names when it was opened. Its path may lead elsewhere by now. */
  readonly entries?: readonly string[];
  read(lengthBytes: number, position?: number): Uint8Array;
  write(bytes: Uint8Array, position?: number): void;
  status(): FileStatus;
  truncate(sizeBytes: number): void;
  close(): void;
}

export type Reader = (lengthBytes: number) => Uint8Array;
export type Writer = (bytes: Uint8Array) => void;

const PIPE_MODE = 0o010600;
/** Permission bits that a guest's new file may have: nothing executable or set-user-ID. */
const PLAIN_PERMISSIONS = 0o666;
const HOST_FLAGS = [
  [OpenFlag.WriteOnly, fs.constants.O_WRONLY],
  [OpenFlag.ReadWrite, fs.constants.O_RDWR],
  [OpenFlag.Append, fs.constants.O_APPEND],
  [OpenFlag.Create, fs.constants.O_CREAT],
  [OpenFlag.Truncate, fs.constants.O_TRUNC],
  [OpenFlag.Exclusive, fs.constants.O_EXCL],
  [OpenFlag.Directory, fs.constants.O_DIRECTORY],
];

/** Always looks like a pipe, so that the C library buffers alike, and takes the same cycles, on a terminal. */
export function openStream(read: Reader | undefined, write: Writer | undefined): OpenFile {
  return {
    flags: write ? (read ? OpenFlag.ReadWrite : OpenFlag.WriteOnly) : 0,
    read: read ?? (() => fail("EBADF")),
    write: write ?? (() => fail("EBADF")),
    status: () => ({ mode: PIPE_MODE, size: 0 }),
    truncate: () => fail("EINVAL"),
    close: () => {},
  };
}

/** `path` has been checked against the grants and holds no link that leads anywhere. */
export function openHostFile(path: string, flags: number, mode: number): OpenFile {
  const hostFlags = HOST_FLAGS.reduce((all, [guest, host]) => (flags & guest ? all | host : all), 0);
  const descriptor = fs.openSync(path, hostFlags | fs.constants.O_NOFOLLOW, mode & PLAIN_PERMISSIONS);
  const status = (): fs.Stats => fs.fstatSync(descriptor);
  return {
    flags,
    path,
    entries: status().isDirectory() ? [".", "..", ...fs.readdirSync(path).sort()] : undefined,
    position: status().isFile() || status().isDirectory() ? 0 : undefined,
    read(lengthBytes, position) {
      const bytes = Buffer.allocUnsafe(lengthBytes);
      return bytes.subarray(0, fs.readSync(descriptor, bytes, 0, lengthBytes, position ?? null));
    },
    write(bytes, position) {
      for (let done = 0; done < bytes.length; ) {
        done += fs.writeSync(
          descriptor,
          bytes,
          done,
          bytes.length - done,
          position === undefined ? null : position + done,
        );
      }
    },
    status,
    truncate: (sizeBytes) => fs.ftruncateSync(descriptor, sizeBytes),
    close: () => fs.closeSync(descriptor),
  };
}
