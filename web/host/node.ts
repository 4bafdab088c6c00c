/** What stands for Node's own modules in a worker. Whatever is not here throws, but only once it is called. */
import * as path from "pathe";
import { InputError } from "#emulator/input-error";
import { fs } from "./file-system.js";

function decodes(bytes: Uint8Array, encoding: string): boolean {
  try {
    new TextDecoder(encoding, { fatal: true }).decode(bytes);
    return true;
  } catch {
    return false;
  }
}

/** The browser knows the same encodings as iconv-lite, but for UTF-32. */
const iconv = {
  encodingExists: (encoding: string): boolean => decodes(new Uint8Array(), encoding),
  decode(bytes: Buffer, encoding: string): string {
    if (!encoding.startsWith("utf32")) return new TextDecoder(encoding.replace(/^utf16/, "utf-16")).decode(bytes);
    const points = Array.from({ length: bytes.length >> 2 }, (_, index) =>
      encoding === "utf32le" ? bytes.readUInt32LE(4 * index) : bytes.readUInt32BE(4 * index),
    );
    return points.map((point) => (point > 0x10ffff ? "\uFFFD" : String.fromCodePoint(point))).join("");
  },
};

/** For plain data. */
function isDeepStrictEqual(first: unknown, second: unknown): boolean {
  if (typeof first !== "object" || typeof second !== "object" || !first || !second) return Object.is(first, second);
  const [entries, others] = [Object.entries(first), new Map(Object.entries(second))];
  return (
    entries.length === others.size &&
    entries.every(([key, value]) => others.has(key) && isDeepStrictEqual(value, others.get(key)))
  );
}

async function* linesOf({ input }: { input: AsyncIterable<Buffer> }): AsyncGenerator<string> {
  // A file comes in one piece.
  for await (const bytes of input) yield* bytes.toString().split(/\r?\n/);
}

/** A browser has no hash that can be fed in parts, and the page shows no digest. */
const noHash = { update: (): object => noHash, copy: (): object => noHash, digest: (): string => "" };

const MODULES: Readonly<Record<string, object | undefined>> = {
  buffer: { Buffer, isUtf8: (bytes: Uint8Array): boolean => decodes(bytes, "utf-8") },
  crypto: { createHash: (): object => noHash },
  fs,
  module: { createRequire: () => (name: string) => (name === "iconv-lite" ? iconv : unavailable(name)()) },
  os: { availableParallelism: (): number => 1, tmpdir: (): string => "/tmp" },
  path,
  readline: { createInterface: linesOf },
  url: { fileURLToPath: ({ pathname }: URL): string => decodeURIComponent(pathname) },
  util: { isDeepStrictEqual },
  // The page starts the workers. Work that finds itself on one starts no more.
  worker_threads: { isMainThread: false },
};

function unavailable(name: string): () => never {
  // biome-ignore lint/complexity/useArrowFunction: a class may extend it.
  return function () {
    throw new InputError(`this needs ${name}, which a browser does not have; use the command line`);
  };
}

export function standIn(module: string, name: string): unknown {
  return (MODULES[module] as Record<string, unknown> | undefined)?.[name] ?? unavailable(`${module}.${name}`);
}

export function standInModule(module: string): object {
  return new Proxy({}, { get: (_, name) => standIn(module, String(name)) });
}
