/** System calls on files that are open. */
import { type CallTable, fail } from "./call.js";
import type { FileTable } from "./file-table.js";
import type { GuestMemory } from "./guest-memory.js";
import { type OpenFile, OpenFlag } from "./open-file.js";

const MAX_VECTORS = 1024;
const DIRECTORY_ENTRY_HEADER_BYTES = 19;

const enum Control {
  Duplicate = 0,
  GetDescriptorFlags = 1,
  SetDescriptorFlags = 2,
  GetFlags = 3,
  SetFlags = 4,
  DuplicateCloseOnExec = 1030,
}

function wide(low: number, high: number): number {
  const value = (high | 0) * 2 ** 32 + low;
  return Number.isSafeInteger(value) ? value : fail("EINVAL");
}

function offset(low: number, high: number): number {
  return (high | 0) < 0 ? fail("EINVAL") : wide(low, high);
}

function seek(file: OpenFile, distance: number, whence: number): number {
  const origin = [0, file.position ?? fail("ESPIPE"), file.status().size][whence] ?? fail("EINVAL");
  if (origin + distance < 0 || !Number.isSafeInteger(origin + distance)) fail("EINVAL");
  file.position = origin + distance;
  return file.position;
}

/** Whole `dirent64` records, in the order of their names, from the entry that the file's position counts. */
function listFolder(file: OpenFile, capacityBytes: number): Buffer {
  const names = file.entries ?? fail("ENOTDIR");
  const records: Buffer[] = [];
  let room = capacityBytes;
  for (let index = file.position ?? 0; index < names.length; index++) {
    const record = Buffer.alloc((DIRECTORY_ENTRY_HEADER_BYTES + Buffer.byteLength(names[index]) + 8) & ~7);
    room -= record.length;
    if (room < 0) return records.length > 0 ? Buffer.concat(records) : fail("EINVAL");
    file.position = index + 1;
    record.writeUInt32LE(index + 1, 0);
    record.writeUInt32LE(index + 1, 8);
    record.writeUInt16LE(record.length, 16);
    record.write(names[index], DIRECTORY_ENTRY_HEADER_BYTES);
    records.push(record);
  }
  return Buffer.concat(records);
}

function transferCalls(files: FileTable, memory: GuestMemory): CallTable {
  const readAt = (file: OpenFile, address: number, length: number, position?: number): number => {
    memory.requireWritable(address, length);
    return memory.write(address, file.read(length, position));
  };
  const read = (descriptor: number, address: number, length: number): number => {
    const file = files.get(descriptor);
    const count = readAt(file, address, length, file.position);
    if (file.position !== undefined) file.position += count;
    return count;
  };
  const write = (descriptor: number, address: number, length: number): number => {
    const file = files.get(descriptor);
    file.write(memory.read(address, length), file.position);
    if (file.position !== undefined) {
      file.position = file.flags & OpenFlag.Append ? file.status().size : file.position + length;
    }
    return length;
  };
  const vectored = (transfer: typeof read) => (descriptor: number, vectors: number, count: number) => {
    if (count > MAX_VECTORS) fail("EINVAL");
    let total = 0;
    for (let vector = vectors; vector < vectors + 8 * count; vector += 8) {
      const length = memory.word(vector + 4);
      const done = transfer(descriptor, memory.word(vector), length);
      total += done;
      if (done < length) break;
    }
    return total;
  };
  const seekable = (descriptor: number): OpenFile =>
    files.get(descriptor).position === undefined ? fail("ESPIPE") : files.get(descriptor);
  return {
    read,
    write,
    readv: vectored(read),
    writev: vectored(write),
    pread64: (descriptor, address, length, _padding, low, high) =>
      readAt(seekable(descriptor), address, length, offset(low, high)),
    pwrite64(descriptor, address, length, _padding, low, high) {
      seekable(descriptor).write(memory.read(address, length), offset(low, high));
      return length;
    },
    getdents64(descriptor, address, length) {
      memory.requireWritable(address, length);
      return memory.write(address, listFolder(files.get(descriptor), length));
    },
  };
}

export function descriptorCalls(files: FileTable, memory: GuestMemory): CallTable {
  const exists = (descriptor: number): void => void files.get(descriptor);
  const control = (descriptor: number, command: number, argument: number): number => {
    const file = files.get(descriptor);
    switch (command) {
      case Control.Duplicate:
      case Control.DuplicateCloseOnExec:
        return files.duplicate(descriptor, files.lowestFree(argument));
      case Control.GetFlags:
        return file.flags & (OpenFlag.AccessMask | OpenFlag.Append);
      case Control.GetDescriptorFlags:
      case Control.SetDescriptorFlags:
      case Control.SetFlags:
        return 0;
      default:
        return fail("EINVAL");
    }
  };
  return {
    ...transferCalls(files, memory),
    close: (descriptor) => files.close(descriptor),
    dup: (descriptor) => files.duplicate(descriptor, files.lowestFree(0)),
    dup2: (descriptor, copy) => files.duplicate(descriptor, copy),
    dup3: (descriptor, copy) => files.duplicate(descriptor, copy),
    fcntl: control,
    fcntl64: control,
    lseek: (descriptor, distance, whence) => seek(files.get(descriptor), distance | 0, whence),
    _llseek: (descriptor, high, low, result, whence) =>
      memory.writeLongs(result, [seek(files.get(descriptor), wide(low, high), whence)]),
    ftruncate: (descriptor, size) => files.get(descriptor).truncate(size),
    ftruncate64: (descriptor, _padding, low, high) => files.get(descriptor).truncate(offset(low, high)),
    fsync: exists,
    fdatasync: exists,
    ioctl: (descriptor) => files.get(descriptor) && fail("ENOTTY"),
  };
}
