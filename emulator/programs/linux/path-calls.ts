/** System calls that name a file. Every path goes through the grants. */
import * as fs from "node:fs";
import { type CallTable, fail } from "./call.js";
import { encodeStat64, encodeStatx } from "./file-status.js";
import { type FileTable, WORKING_DIRECTORY } from "./file-table.js";
import type { GuestMemory } from "./guest-memory.js";
import { type FileStatus, OpenFlag } from "./open-file.js";

const NO_FOLLOW = 0x100;
const REMOVE_FOLDER = 0x200;
const EMPTY_PATH = 0x1000;
const WRITE_ACCESS = 2;

export function pathCalls(files: FileTable, memory: GuestMemory): CallTable {
  const locate = (folder: number, path: number): string => files.locate(folder, memory.text(path));
  const writableEntry = (folder: number, path: number): string => files.grants.entry(locate(folder, path), "write");
  const status = (folder: number, path: number, flags: number): FileStatus =>
    flags & EMPTY_PATH && memory.text(path) === ""
      ? files.get(folder).status()
      : files.status(locate(folder, path), !(flags & NO_FOLLOW));
  const here = WORKING_DIRECTORY;
  const relative = {
    openat: (folder, path, flags, mode) => files.open(locate(folder, path), flags, mode),
    faccessat(folder, path, mode) {
      files.status(locate(folder, path), true);
      if (mode & WRITE_ACCESS) files.grants.target(locate(folder, path), "write");
    },
    readlinkat(folder, path, address, length) {
      const target = fs.readlinkSync(files.grants.entry(locate(folder, path), "read"), "buffer");
      return memory.write(address, target.subarray(0, length));
    },
    fstatat64: (folder, path, address, flags) => void memory.write(address, encodeStat64(status(folder, path, flags))),
    mkdirat: (folder, path) => void fs.mkdirSync(writableEntry(folder, path)),
    unlinkat: (folder, path, flags) =>
      (flags & REMOVE_FOLDER ? fs.rmdirSync : fs.unlinkSync)(writableEntry(folder, path)),
    renameat: (fromFolder, from, toFolder, to) =>
      fs.renameSync(writableEntry(fromFolder, from), writableEntry(toFolder, to)),
  } satisfies CallTable;
  return {
    ...relative,
    faccessat2: relative.faccessat,
    open: (path, flags, mode) => relative.openat(here, path, flags, mode),
    creat: (path, mode) => relative.openat(here, path, OpenFlag.WriteOnly | OpenFlag.Create | OpenFlag.Truncate, mode),
    access: (path, mode) => relative.faccessat(here, path, mode),
    readlink: (path, address, length) => relative.readlinkat(here, path, address, length),
    mkdir: (path) => relative.mkdirat(here, path),
    unlink: (path) => relative.unlinkat(here, path, 0),
    rmdir: (path) => relative.unlinkat(here, path, REMOVE_FOLDER),
    rename: (from, to) => relative.renameat(here, from, here, to),
    statx: (folder, path, flags, _fields, address) =>
      void memory.write(address, encodeStatx(status(folder, path, flags))),
    stat64: (path, address) => relative.fstatat64(here, path, address, 0),
    lstat64: (path, address) => relative.fstatat64(here, path, address, NO_FOLLOW),
    fstat64: (descriptor, address) => void memory.write(address, encodeStat64(files.get(descriptor).status())),
    getcwd(address, length) {
      const path = Buffer.from(`${process.cwd()}\0`);
      return path.length > length ? fail("ERANGE") : memory.write(address, path);
    },
  };
}
