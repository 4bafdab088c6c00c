/** All that guests need of the host's files. The runtime supplies it, so that the emulator knows no host. */
import { fail } from "./call.js";

/** As in Linux's `st_mode`. */
export const enum FileType {
  Pipe = 0o010000,
  Device = 0o020000,
  Folder = 0o040000,
  Regular = 0o100000,
  Link = 0o120000,
  Mask = 0o170000,
}

/** As MIPS Linux has them. */
export const enum OpenFlag {
  WriteOnly = 1,
  ReadWrite = 2,
  AccessMask = 3,
  Append = 0x8,
  Synchronous = 0x4010,
  NonBlocking = 0x80,
  Create = 0x100,
  Truncate = 0x200,
  Exclusive = 0x400,
  Directory = 0x10000,
  NoFollow = 0x20000,
  CloseOnExec = 0x80000,
  PathOnly = 0x200000,
  Unnamed = 0x400000,
}

export interface FileStatus {
  readonly mode: number;
  readonly size: number;
  readonly links: number;
  /** The same for all names of one file, and for no other file that exists. */
  readonly identity: string;
}

/** The bytes behind an open file. A stream is given no position; a write without one goes to the end. */
export interface Contents {
  read(lengthBytes: number, position?: number): Uint8Array;
  write(bytes: Uint8Array, position?: number): void;
  status(): FileStatus;
  truncate(sizeBytes: number): void;
  flush(): void;
  close(): void;
}

/**
 * Paths are absolute, have "/" between their parts, and hold one character for each byte, since a name need not be
 * UTF-8. No operation follows a link in a path's last part. Each fails as `fail` does, with a `code` and a `syscall`.
 */
export interface FileSystem {
  workingFolder(): string;
  /** A path as the host's users write it, in the form above, though it may be relative. */
  spell(path: string): string;
  /** Undefined if there is no such file. */
  status(path: string): FileStatus | undefined;
  /** `mode` is that of Linux's `access`. */
  checkAccess(path: string, mode: number): void;
  readLink(path: string): string;
  list(path: string): string[];
  open(path: string, flags: number, mode: number): Contents;
  makeFolder(path: string, mode: number): void;
  removeFolder(path: string): void;
  unlink(path: string): void;
  rename(from: string, to: string): void;
}

const absent = (): never => fail("ENOENT");

/** For a host without files, such as a browser. Nothing can be granted. */
export const NO_FILES: FileSystem = {
  workingFolder: () => "/",
  spell: (path) => path,
  status: () => undefined,
  checkAccess: absent,
  readLink: absent,
  list: absent,
  open: absent,
  makeFolder: absent,
  removeFolder: absent,
  unlink: absent,
  rename: absent,
};

export function typeOf(status: FileStatus | undefined): FileType | undefined {
  return status && status.mode & FileType.Mask;
}

export function isFolder(status: FileStatus | undefined): boolean {
  return typeOf(status) === FileType.Folder;
}

export function childOf(folder: string, name: string): string {
  return folder === "/" ? `/${name}` : `${folder}/${name}`;
}

export function parentOf(path: string): string {
  return path.slice(0, path.lastIndexOf("/")) || "/";
}

/** A folder counts as within itself. */
export function isWithin(path: string, folder: string): boolean {
  return path === folder || path.startsWith(childOf(folder, ""));
}
