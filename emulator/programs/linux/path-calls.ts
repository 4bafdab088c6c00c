/** System calls that name a file. */
import { type CallTable, checkFlags, fail, notNegative } from "./call.js";
import { fileOffset } from "./descriptor-calls.js";
import { encodeStat64, encodeStatx } from "./file-status.js";
import { type FileStatus, OpenFlag } from "./file-system.js";
import { type Files, WORKING_FOLDER } from "./files.js";
import type { GuestMemory } from "./guest-memory.js";

const enum At {
  NoFollow = 0x100,
  RemoveFolder = 0x200,
  EffectiveUser = 0x200,
  NoAutomount = 0x800,
  EmptyPath = 0x1000,
  Synchronise = 0x6000,
}

const ACCESS_MODES = 7;
const NO_REPLACE = 1;

export function pathCalls(files: Files, memory: GuestMemory): CallTable {
  const here = WORKING_FOLDER;
  const locate = (folder: number, path: number): string => files.locate(folder, memory.text(path));
  const status = (folder: number, path: number, flags: number): FileStatus => {
    checkFlags(flags, At.NoFollow | At.NoAutomount | At.EmptyPath | At.Synchronise);
    if (!(flags & At.EmptyPath) || memory.text(path) !== "") {
      return files.status(locate(folder, path), !(flags & At.NoFollow));
    }
    return folder === here ? files.status(files.workingFolder, true) : files.table.getAny(folder).contents.status();
  };
  const report = (address: number, found: FileStatus, encode = encodeStat64): void =>
    void memory.write(address, encode(found, files.inodeOf(found)));
  const relative = {
    openat: (folder, path, flags, mode) => files.open(locate(folder, path), flags, mode),
    faccessat2(folder, path, mode, flags) {
      checkFlags(mode, ACCESS_MODES);
      checkFlags(flags, At.NoFollow | At.EffectiveUser);
      files.checkAccess(locate(folder, path), mode, !(flags & At.NoFollow));
    },
    readlinkat(folder, path, address, length) {
      if ((length | 0) <= 0) fail("EINVAL");
      return memory.write(address, Buffer.from(files.readLink(locate(folder, path)).slice(0, length), "latin1"));
    },
    fstatat64: (folder, path, address, flags) => report(address, status(folder, path, flags)),
    mkdirat: (folder, path, mode) => files.makeFolder(locate(folder, path), mode),
    unlinkat(folder, path, flags) {
      checkFlags(flags, At.RemoveFolder);
      files[flags ? "removeFolder" : "unlink"](locate(folder, path));
    },
    renameat2(fromFolder, from, toFolder, to, flags) {
      checkFlags(flags, NO_REPLACE);
      files.rename(locate(fromFolder, from), locate(toFolder, to), flags === 0);
    },
  } satisfies CallTable;
  return {
    ...relative,
    open: (path, flags, mode) => relative.openat(here, path, flags, mode),
    creat: (path, mode) => relative.openat(here, path, OpenFlag.WriteOnly | OpenFlag.Create | OpenFlag.Truncate, mode),
    access: (path, mode) => relative.faccessat2(here, path, mode, 0),
    faccessat: (folder, path, mode) => relative.faccessat2(folder, path, mode, 0),
    readlink: (path, address, length) => relative.readlinkat(here, path, address, length),
    mkdir: (path, mode) => relative.mkdirat(here, path, mode),
    unlink: (path) => relative.unlinkat(here, path, 0),
    rmdir: (path) => relative.unlinkat(here, path, At.RemoveFolder),
    rename: (from, to) => relative.renameat2(here, from, here, to, 0),
    renameat: (fromFolder, from, toFolder, to) => relative.renameat2(fromFolder, from, toFolder, to, 0),
    truncate: (path, size) => files.truncate(locate(here, path), notNegative(size | 0)),
    truncate64: (path, _padding, low, high) => files.truncate(locate(here, path), fileOffset(low, high)),
    statx: (folder, path, flags, _fields, address) => report(address, status(folder, path, flags), encodeStatx),
    stat64: (path, address) => relative.fstatat64(here, path, address, 0),
    lstat64: (path, address) => relative.fstatat64(here, path, address, At.NoFollow),
    fstat64: (descriptor, address) => report(address, files.table.getAny(descriptor).contents.status()),
    chdir: (path) => files.changeFolder(locate(here, path)),
    fchdir: (descriptor) => files.changeFolder(descriptor === here ? fail("EBADF") : files.locate(descriptor, ".")),
    getcwd(address, length) {
      const path = Buffer.from(`${files.workingFolder}\0`, "latin1");
      return path.length > length ? fail("ERANGE") : memory.write(address, path);
    },
    umask(mask) {
      const oldMask = files.creationMask;
      files.creationMask = mask & 0o777;
      return oldMask;
    },
  };
}
