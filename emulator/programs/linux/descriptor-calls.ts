/** System calls that move the bytes of open files. */
import { type CallTable, fail, notNegative, wide } from "./call.js";
import { typeOf } from "./file-system.js";
import type { Files } from "./files.js";
import type { GuestMemory, Span } from "./guest-memory.js";
import type { OpenFile } from "./open-file.js";

const ENTRY_HEADER_BYTES = 19;
/** From a mode's type to an entry's. */
const ENTRY_TYPE_SHIFT = 12;

export function fileOffset(low: number, high: number): number {
  return notNegative(wide(low, high));
}

/** Whole `dirent64` records, from the entry that the folder's position counts. */
function listFolder(files: Files, folder: OpenFile, capacityBytes: number): Buffer {
  const records: Buffer[] = [];
  let room = capacityBytes;
  for (const { name, status } of files.entries(folder).slice(folder.position)) {
    // With the zero that ends the name, rounded up to 8 bytes.
    const record = Buffer.alloc((ENTRY_HEADER_BYTES + name.length + 8) & ~7);
    room -= record.length;
    if (room < 0) return records.length > 0 ? Buffer.concat(records) : fail("EINVAL");
    // The C library skips an entry whose inode is 0.
    record.writeInt32LE(status ? files.inodeOf(status) : -1, 0);
    record.writeUInt32LE(++folder.position, 8);
    record.writeUInt16LE(record.length, 16);
    record.writeUInt8((typeOf(status) ?? 0) >> ENTRY_TYPE_SHIFT, 18);
    record.write(name, ENTRY_HEADER_BYTES, "latin1");
    records.push(record);
  }
  return Buffer.concat(records);
}

/** Reads or writes, and gives the number of bytes. */
export function transfer(
  memory: GuestMemory,
  file: OpenFile,
  direction: "read" | "write",
  spans: readonly Span[],
  position?: number,
): number {
  file.check(direction, position);
  if (direction === "read") return memory.scatter(spans, (lengthBytes) => file.read(lengthBytes, position));
  const bytes = memory.gather(spans);
  file.write(bytes, position);
  return bytes.length;
}

function transferCalls({ table }: Files, memory: GuestMemory, direction: "read" | "write"): CallTable {
  const move = (descriptor: number, spans: readonly Span[], position?: number): number =>
    transfer(memory, table.get(descriptor), direction, spans, position);
  return {
    [direction]: (descriptor, address, length) => move(descriptor, [[address, length]]),
    [`${direction}v`]: (descriptor, vectors, count) => move(descriptor, memory.spans(vectors, count)),
    [`p${direction}64`]: (descriptor, address, length, _padding, low, high) =>
      move(descriptor, [[address, length]], fileOffset(low, high)),
    [`p${direction}v`]: (descriptor, vectors, count, low, high) =>
      move(descriptor, memory.spans(vectors, count), fileOffset(low, high)),
  };
}

export function descriptorCalls(files: Files, memory: GuestMemory): CallTable {
  const { table } = files;
  const flush = (descriptor: number): void => table.get(descriptor).contents.flush();
  const truncate = (descriptor: number, sizeBytes: number): void => table.get(descriptor).truncate(sizeBytes);
  return {
    ...transferCalls(files, memory, "read"),
    ...transferCalls(files, memory, "write"),
    getdents64: (descriptor, address, length) =>
      memory.scatter([[address, length]], () => listFolder(files, table.get(descriptor), length)),
    lseek(descriptor, distance, whence) {
      const position = table.get(descriptor).seek(distance | 0, whence);
      return position < 2 ** 31 ? position : fail("EOVERFLOW");
    },
    _llseek: (descriptor, high, low, result, whence) =>
      memory.writeLongs(result, [table.get(descriptor).seek(wide(low, high), whence)]),
    ftruncate: (descriptor, size) => truncate(descriptor, notNegative(size | 0)),
    ftruncate64: (descriptor, _padding, low, high) => truncate(descriptor, fileOffset(low, high)),
    fsync: flush,
    fdatasync: flush,
    fadvise64(descriptor, _padding, _low, _high, lengthLow, lengthHigh, advice) {
      table.get(descriptor).advise(advice);
      notNegative(wide(lengthLow, lengthHigh));
    },
  };
}
