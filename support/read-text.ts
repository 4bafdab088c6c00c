/** The one place that reads and decodes users' files. */

import { isUtf8 } from "node:buffer";
import { closeSync, existsSync, fstatSync, openSync, readSync } from "node:fs";
import { createRequire } from "node:module";
import { InputError } from "../emulator/input-error.js";
import { refuseIfOutput } from "./outputs.js";

export const MEGABYTE = 1 << 20;
const MAX_FILE_BYTES = 32 * MEGABYTE;
const CHUNK_BYTES = 1 << 16;

const GUESSED_ENCODING = "cp1252";

const READ_FAULTS: Readonly<Record<string, string>> = {
  ENOENT: "no such file; check the path",
  ENOTDIR: "no such file; check the path",
  EISDIR: "is a folder; name a file",
  EACCES: "may not be read; check its permissions",
};

/** Longer marks first: UTF-32's begins like UTF-16's. */
const BYTE_ORDER_MARKS = { fffe0000: "utf32le", "0000feff": "utf32be", fffe: "utf16le", feff: "utf16be" };

/** Loaded only for text that is not UTF-8. */
function iconv(): typeof import("iconv-lite") {
  return createRequire(import.meta.url)("iconv-lite");
}

export const fileExists: (path: string) => boolean = existsSync;

/** Reads in chunks beyond the known size, so that the limit also holds for pipes and devices, which have no size. */
export function readBytes(path: string, maxBytes = MAX_FILE_BYTES): Buffer {
  refuseIfOutput(path);
  const chunks: Buffer[] = [];
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, "r");
    const knownBytes = Math.min(fstatSync(descriptor).size, maxBytes + 1);
    for (let total = 0; total <= maxBytes; ) {
      const chunk = Buffer.allocUnsafeSlow(knownBytes > total ? knownBytes - total : CHUNK_BYTES);
      const length = readSync(descriptor, chunk);
      if (length === 0) return chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
      chunks.push(chunk.subarray(0, length));
      total += length;
    }
  } catch (error) {
    const { code = "" } = error as NodeJS.ErrnoException;
    throw new InputError(`${path}: ${READ_FAULTS[code] ?? `cannot be read (${code}); check the path`}`);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
  throw new InputError(`${path}: is larger than the limit of ${maxBytes / MEGABYTE} MB; give a smaller file`);
}

export function readText(path: string, maxBytes?: number): string {
  return decodeText(readBytes(path, maxBytes), path);
}

/** Gives text that is not empty, with "\n" for every line end and without byte-order marks. */
export function decodeText(bytes: Buffer, path: string): string {
  const encoding = detectEncoding(bytes);
  const text = (encoding === "utf8" ? bytes.toString() : iconv().decode(bytes, encoding))
    .replaceAll("\uFEFF", "")
    .replace(/\r\r?\n?/g, "\n");
  if (text.includes("\0")) {
    const cause = text.startsWith("PK") ? "is a workbook or a zip archive" : "is not a text file";
    throw new InputError(`${path}: ${cause}; save it as plain text, such as CSV in UTF-8`);
  }
  // DOS tools end a file with Ctrl-Z.
  const content = text.endsWith("\x1a") ? text.slice(0, -1) : text;
  if (content.trim() === "") throw new InputError(`${path}: the file is empty; give one with content`);
  return content;
}

function detectEncoding(bytes: Buffer): string {
  const start = bytes.toString("hex", 0, 4);
  const marked = Object.entries(BYTE_ORDER_MARKS).find(([mark]) => start.startsWith(mark));
  if (marked) return marked[1];
  // Without a mark, UTF-16 shows in the zero half of its first two characters.
  if (/^((?!00)..00){2}/.test(start)) return "utf16le";
  if (/^(00(?!00)..){2}/.test(start)) return "utf16be";
  if (isUtf8(bytes)) return "utf8";
  const declared = /^\s*<\?xml[^>]*encoding\s*=\s*["'](?!utf)([\w-]+)/i.exec(bytes.toString("latin1", 0, 200))?.[1];
  return declared !== undefined && iconv().encodingExists(declared) ? declared : GUESSED_ENCODING;
}

/** A code page leaves no mark of itself, so text that needs one is read by a guess. */
export function isEncodingGuessed(bytes: Buffer): boolean {
  return detectEncoding(bytes) === GUESSED_ENCODING;
}
