/** WASI preview 1's numbers and records. */
import type { ErrorName } from "../linux/call.js";
import { portable } from "../linux/file-status.js";
import { type FileStatus, FileType, OpenFlag, typeOf } from "../linux/file-system.js";
import type { FolderEntry, OpenFile } from "../linux/open-file.js";

// biome-ignore format: a table
export const WASI_ERRORS: Readonly<Record<ErrorName, number>> = {
  EACCES: 2, EAGAIN: 6, EBADF: 8, EBUSY: 10, EDEADLK: 16, EEXIST: 20, EFAULT: 21, EFBIG: 22, EINVAL: 28, EIO: 29,
  EISDIR: 31, ELOOP: 32, EMFILE: 33, EMLINK: 34, ENAMETOOLONG: 37, ENFILE: 41, ENODEV: 43, ENOENT: 44, ENOMEM: 48,
  ENOSPC: 51, ENOSYS: 52, ENOTDIR: 54, ENOTEMPTY: 55, ENOTSOCK: 57, ENOTSUP: 58, ENOTTY: 59, ENXIO: 60, EOVERFLOW: 61,
  EPERM: 63, EPIPE: 64, ERANGE: 68, EROFS: 69, ESPIPE: 70, ESRCH: 71, ETIMEDOUT: 73, ETXTBSY: 74, EXDEV: 75,
};

/** Rights only say how a file is open. What a guest may reach is up to its grants. */
const enum Right {
  Read = 1 << 1,
  Seek = (1 << 2) | (1 << 5),
  Write = 1 << 6,
  ReadFolder = 1 << 14,
  All = (1 << 30) - 1,
}

/** WASI has no type for a pipe, which is 0: unknown. */
const FILE_TYPES: Readonly<Record<number, number>> = {
  [FileType.Device]: 2,
  [FileType.Folder]: 3,
  [FileType.Regular]: 4,
  [FileType.Link]: 7,
};

/** By bit: `oflags`, and `fdflags` with its three kinds of synchronous access. */
const OPEN_FLAGS = [OpenFlag.Create, OpenFlag.Directory, OpenFlag.Exclusive, OpenFlag.Truncate];
const DESCRIPTOR_FLAGS = [OpenFlag.Append, OpenFlag.Synchronous, OpenFlag.NonBlocking, 0, OpenFlag.Synchronous];

function linuxFlags(byBit: readonly number[], flags: number): number {
  return byBit.reduce((all, flag, bit) => (flags & (1 << bit) ? all | flag : all), 0);
}

function wasiType(status: FileStatus | undefined): number {
  return FILE_TYPES[typeOf(status) ?? 0] ?? 0;
}

export function statusFlags(descriptorFlags: number): number {
  return linuxFlags(DESCRIPTOR_FLAGS, descriptorFlags);
}

export function openFlags(flags: number, rights: bigint, descriptorFlags: number): number {
  const all = linuxFlags(OPEN_FLAGS, flags) | statusFlags(descriptorFlags);
  if (!(rights & BigInt(Right.Write)) || all & OpenFlag.Directory) return all;
  return all | (rights & BigInt(Right.Read) ? OpenFlag.ReadWrite : OpenFlag.WriteOnly);
}

/** An `fdstat`. The C library takes a device that cannot seek for a terminal. */
export function encodeDescriptor(file: OpenFile): Buffer {
  const lacking =
    (file.isReadable ? 0 : Right.Read | (file.type === FileType.Folder ? 0 : Right.ReadFolder)) |
    (file.isWritable ? 0 : Right.Write) |
    (file.type === FileType.Pipe ? Right.Seek : 0);
  const flags = DESCRIPTOR_FLAGS.reduce((all, flag, bit) => (file.flags & flag ? all | (1 << bit) : all), 0);
  const record = Buffer.alloc(24);
  record.writeUInt8(FILE_TYPES[file.type] ?? 0, 0);
  record.writeUInt16LE(flags, 2);
  record.writeUInt32LE(Right.All & ~lacking, 8);
  record.writeUInt32LE(file.type === FileType.Folder ? Right.All : 0, 16);
  return record;
}

/** A `filestat`, as eight 64-bit fields: device, inode, type, links, size and three times. */
export function statusFields(status: FileStatus, inode: number): number[] {
  const { links, size } = portable(status);
  return [0, inode, wasiType(status), links, size, 0, 0, 0];
}

/** A `dirent` and its name. `next` is where the following entry is read from. */
export function encodeEntry({ name, status }: FolderEntry, inode: number, next: number): Buffer {
  const record = Buffer.alloc(24 + name.length);
  record.writeUInt32LE(next, 0);
  record.writeUInt32LE(inode, 8);
  record.writeUInt32LE(name.length, 16);
  record.writeUInt8(wasiType(status), 20);
  record.write(name, 24, "latin1");
  return record;
}
