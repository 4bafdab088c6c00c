/** WASI's calls on files, over the same descriptors, rules and grants as an ELF program's. */
import { fail, notNegative } from "../linux/call.js";
import { setStatusFlags } from "../linux/control-calls.js";
import { transfer } from "../linux/descriptor-calls.js";
import { type FileStatus, FileType, OpenFlag } from "../linux/file-system.js";
import type { Files } from "../linux/files.js";
import { type GuestMemory, MAX_PATH_BYTES } from "../linux/guest-memory.js";
import { type OpenFile, Whence } from "../linux/open-file.js";
import type { ImportTable } from "./host-imports.js";
import { encodeDescriptor, encodeEntry, openFlags, statusFields, statusFlags } from "./wasi-records.js";

const PREOPENED_NAME = Buffer.from(".");
const FOLLOW_LINK = 1;

function exact(value: bigint): number {
  return Number.isSafeInteger(Number(value)) ? Number(value) : fail("EINVAL");
}

/**
 * WASI's C library makes both "/a/b" and "a/b" into "a/b" in the one folder that it is given. So a path whose first
 * folder is not in the working folder, where it could only fail, is taken from the root if that serves the guest better.
 */
function locateFromStart(files: Files, relative: string, path: string): string {
  const { grants } = files;
  const [first, ...rest] = path.split("/");
  const startsWithFolderName = rest.join("") !== "" && !/^\.*$/.test(first);
  const absolute = `/${path}`;
  if (!startsWithFolderName || grants.exists(`${grants.startFolder}/${first}`)) return relative;
  if (files.isDevice(absolute) || grants.leadsInto(absolute)) return absolute;
  // Neither is granted, so this only decides which of them the warning names.
  return !grants.leadsInto(relative) && grants.exists(`/${first}`) ? absolute : relative;
}

/** Fills the buffer, even with part of an entry: a buffer that is not full means the end. */
function readFolder(files: Files, folder: OpenFile, first: number, capacityBytes: number): Uint8Array {
  if (folder.flags & OpenFlag.PathOnly) files.grants.check(folder.path ?? fail("ENOENT"), "read");
  if (folder.type === FileType.Folder) folder.position = first;
  const entries = files.entries(folder);
  const records: Buffer[] = [];
  for (let [index, bytes] = [first, 0]; index < entries.length && bytes < capacityBytes; index++) {
    const { status } = entries[index];
    records.push(encodeEntry(entries[index], status ? files.inodeOf(status) : 0, index + 1));
    bytes += records[records.length - 1].length;
  }
  return Buffer.concat(records).subarray(0, capacityBytes);
}

function descriptorCalls(files: Files, memory: GuestMemory): ImportTable {
  const { table } = files;
  const move =
    (direction: "read" | "write") =>
    (descriptor: number, vectors: number, count: number, result: number, position?: number) => {
      memory.checkWritable(result, 4);
      memory.writeWords(result, [
        transfer(memory, table.get(descriptor), direction, memory.spans(vectors, count), position),
      ]);
    };
  const moveAt =
    (direction: "read" | "write") =>
    (descriptor: number, vectors: number, count: number, position: bigint, result: number) =>
      move(direction)(descriptor, vectors, count, result, notNegative(exact(position)));
  const seek = (descriptor: number, distance: bigint, whence: number, result: number): void => {
    const file = table.get(descriptor);
    if (whence > Whence.End) fail("EINVAL");
    memory.writeLongs(result, [file.seek(exact(distance), whence)]);
  };
  const flush = (descriptor: number): void => table.get(descriptor).contents.flush();
  const notSocket = (descriptor: number): never => table.getAny(descriptor) && fail("ENOTSOCK");
  return {
    fd_read: move("read"),
    fd_write: move("write"),
    fd_pread: moveAt("read"),
    fd_pwrite: moveAt("write"),
    fd_seek: seek,
    fd_tell: (descriptor: number, result: number) => seek(descriptor, 0n, Whence.Current, result),
    fd_sync: flush,
    fd_datasync: flush,
    fd_close: (descriptor: number) => table.close(descriptor),
    fd_renumber(from: number, to: number) {
      table.getAny(to);
      table.put(to, table.getAny(from));
      if (from !== to) table.close(from);
    },
    fd_advise: (descriptor: number, _start: bigint, _length: bigint, advice: number) =>
      table.get(descriptor).advise(advice),
    fd_allocate(descriptor: number, start: bigint, length: bigint) {
      const file = table.get(descriptor);
      const end = start < 0n || length <= 0n ? fail("EINVAL") : exact(start + length);
      file.check("write", end);
      if (end > file.contents.status().size) file.truncate(end);
    },
    fd_filestat_set_size: (descriptor: number, size: bigint) =>
      table.get(descriptor).truncate(notNegative(exact(size))),
    fd_fdstat_get: (descriptor: number, result: number) =>
      memory.write(result, encodeDescriptor(table.getAny(descriptor))),
    fd_fdstat_set_flags: (descriptor: number, flags: number) =>
      setStatusFlags(table.get(descriptor), statusFlags(flags)),
    fd_readdir(descriptor: number, address: number, length: number, first: bigint, result: number) {
      const read = (): Uint8Array => readFolder(files, table.getAny(descriptor), notNegative(exact(first)), length);
      memory.writeWords(result, [memory.scatter([[address, length]], read)]);
    },
    sock_accept: notSocket,
    sock_recv: notSocket,
    sock_send: notSocket,
    sock_shutdown: notSocket,
  };
}

/** The guest gets one folder to start from: the working one, which grants it nothing. */
export function wasiFileCalls(files: Files, memory: GuestMemory, warn: (message: string) => void): ImportTable {
  const { table } = files;
  const preopened = files.nameWorkingFolder();
  const checkPreopened = (descriptor: number): void => {
    if (table.getAny(descriptor) !== preopened) fail("EBADF");
  };
  const locate = (folder: number, address: number, length: number): string => {
    if (length >= MAX_PATH_BYTES) fail("ENAMETOOLONG");
    const path = memory.read(address, length).toString("latin1");
    const isFromStart = table.getAny(folder) === preopened;
    const located = files.locate(folder, path.includes("\0") ? fail("EINVAL") : path);
    return isFromStart ? locateFromStart(files, located, path) : located;
  };
  const report = (result: number, status: FileStatus): void =>
    memory.writeLongs(result, statusFields(status, files.inodeOf(status)));
  const refuse = (action: string) => (): never => {
    warn(`a guest cannot ${action}`);
    return fail("ENOTSUP");
  };
  return {
    ...descriptorCalls(files, memory),
    fd_prestat_get(descriptor: number, result: number) {
      checkPreopened(descriptor);
      memory.writeWords(result, [0, PREOPENED_NAME.length]);
    },
    fd_prestat_dir_name(descriptor: number, address: number, length: number) {
      checkPreopened(descriptor);
      if (length < PREOPENED_NAME.length) fail("ENAMETOOLONG");
      memory.write(address, PREOPENED_NAME);
    },
    fd_filestat_get: (descriptor: number, result: number) => report(result, table.getAny(descriptor).contents.status()),
    path_filestat_get: (folder: number, lookup: number, path: number, length: number, result: number) =>
      report(result, files.status(locate(folder, path, length), (lookup & FOLLOW_LINK) !== 0)),
    path_open(
      folder: number,
      lookup: number,
      path: number,
      length: number,
      ...how: [number, bigint, bigint, number, number]
    ) {
      const [flags, rights, _inheritedRights, descriptorFlags, result] = how;
      const allFlags = openFlags(flags, rights, descriptorFlags) | (lookup & FOLLOW_LINK ? 0 : OpenFlag.NoFollow);
      memory.checkWritable(result, 4);
      memory.writeWords(result, [files.open(locate(folder, path, length), allFlags, 0o666)]);
    },
    path_readlink(folder: number, path: number, length: number, address: number, capacity: number, result: number) {
      const target = files.readLink(locate(folder, path, length)).slice(0, capacity);
      memory.writeWords(result, [memory.write(address, Buffer.from(target, "latin1"))]);
    },
    path_create_directory: (folder: number, path: number, length: number) =>
      files.makeFolder(locate(folder, path, length), 0o777),
    path_remove_directory: (folder: number, path: number, length: number) =>
      files.removeFolder(locate(folder, path, length)),
    path_unlink_file: (folder: number, path: number, length: number) => files.unlink(locate(folder, path, length)),
    path_rename: (folder: number, path: number, length: number, toFolder: number, to: number, toLength: number) =>
      files.rename(locate(folder, path, length), locate(toFolder, to, toLength)),
    path_link: refuse("make links"),
    path_symlink: refuse("make links"),
    path_filestat_set_times: refuse("set a file's times"),
    fd_filestat_set_times: refuse("set a file's times"),
    fd_fdstat_set_rights: refuse("change a descriptor's rights"),
  };
}
