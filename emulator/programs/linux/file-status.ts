/** Linux's two records of a file's status. Times, owner and device are alike for all files, so that runs repeat. */
import { type FileStatus, isFolder } from "./file-system.js";
import { USER_ID } from "./identity.js";

const BLOCK_BYTES = 4096;
const SECTOR_BYTES = 512;
const BASIC_STATX_FIELDS = 0x7ff;

/** Byte offsets of the fields that are not zero, and the record's length. The group follows the owner. */
type Layout = Record<"mode" | "links" | "owner" | "inode" | "size" | "blockBytes" | "sectors" | "length", number>;

const STATX: Layout = { blockBytes: 4, links: 16, owner: 20, mode: 28, inode: 32, size: 40, sectors: 48, length: 256 };
const STAT64: Layout = {
  inode: 16,
  mode: 24,
  links: 28,
  owner: 32,
  size: 56,
  blockBytes: 88,
  sectors: 96,
  length: 104,
};

/** A folder's size and links depend on the host's file system. One link is Linux's way to say that it is unknown. */
export function portable(status: FileStatus): FileStatus {
  return isFolder(status) ? { ...status, size: BLOCK_BYTES, links: Math.min(status.links, 1) } : status;
}

function encode(status: FileStatus, inode: number, layout: Layout): Buffer {
  const { mode, size, links } = portable(status);
  const record = Buffer.alloc(layout.length);
  record.writeUInt16LE(mode, layout.mode);
  record.writeUInt32LE(links, layout.links);
  for (const offset of [layout.owner, layout.owner + 4]) record.writeUInt32LE(USER_ID, offset);
  record.writeUInt32LE(inode, layout.inode);
  record.writeBigUInt64LE(BigInt(size), layout.size);
  record.writeUInt32LE(BLOCK_BYTES, layout.blockBytes);
  record.writeBigUInt64LE(BigInt(Math.ceil(size / SECTOR_BYTES)), layout.sectors);
  return record;
}

export function encodeStatx(status: FileStatus, inode: number): Buffer {
  const record = encode(status, inode, STATX);
  record.writeUInt32LE(BASIC_STATX_FIELDS, 0);
  return record;
}

export function encodeStat64(status: FileStatus, inode: number): Buffer {
  return encode(status, inode, STAT64);
}
