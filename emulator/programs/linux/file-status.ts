/** Linux's two records of a file's status. Times, owner and inode are alike for all files, so that runs repeat. */
import type { FileStatus } from "./open-file.js";

const BLOCK_BYTES = 4096;
const SECTOR_BYTES = 512;
const BASIC_STATX_FIELDS = 0x7ff;

/** Byte offsets of the fields that are not zero, and the record's length. */
type Layout = Record<"mode" | "links" | "inode" | "size" | "blockBytes" | "sectors" | "length", number>;

function encode({ mode, size }: FileStatus, layout: Layout): Buffer {
  const record = Buffer.alloc(layout.length);
  record.writeUInt16LE(mode, layout.mode);
  record.writeUInt32LE(1, layout.links);
  record.writeUInt32LE(1, layout.inode);
  record.writeBigUInt64LE(BigInt(size), layout.size);
  record.writeUInt32LE(BLOCK_BYTES, layout.blockBytes);
  record.writeBigUInt64LE(BigInt(Math.ceil(size / SECTOR_BYTES)), layout.sectors);
  return record;
}

export function encodeStatx(status: FileStatus): Buffer {
  const record = encode(status, { blockBytes: 4, links: 16, mode: 28, inode: 32, size: 40, sectors: 48, length: 256 });
  record.writeUInt32LE(BASIC_STATX_FIELDS, 0);
  return record;
}

export function encodeStat64(status: FileStatus): Buffer {
  return encode(status, { inode: 16, mode: 24, links: 28, size: 56, blockBytes: 88, sectors: 96, length: 104 });
}
