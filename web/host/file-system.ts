/** The files that a worker can read: the package's, and the user's. They lie in its memory. */
import binaries from "built:binaries";
import sources from "built:sources";
import { basename, resolve } from "pathe";
import type { UserFile } from "../state/files.js";
import { fromBase64, toBase64 } from "../state/packing.js";
import { USER_FOLDER } from "./globals.js";

/** It must agree with the `import.meta.url` that cli/bundle-site.ts defines. */
const PACKAGE_FOLDER = "/rmtp";

type Content = Pick<UserFile, "text" | "base64">;

const packageFiles = new Map<string, Content>([
  ...Object.entries(sources).map(([path, text]) => [`${PACKAGE_FOLDER}/${path}`, { text }] as const),
  ...Object.entries(binaries).map(([path, base64]) => [`${PACKAGE_FOLDER}/${path}`, { base64 }] as const),
]);
let userFiles = new Map<string, Content>();
const openFiles = new Map<number, { rest: Uint8Array }>();
/** The standard streams come first. */
let nextDescriptor = 3;

export function mountUserFiles(files: readonly UserFile[]): void {
  userFiles = new Map(files.map((file) => [`${USER_FOLDER}/${file.name}`, file]));
}

export function addScratchFile(path: string, bytes: Uint8Array): void {
  userFiles.set(resolve(path), { base64: toBase64(bytes) });
}

/** A dropped file has lost its folder, so a path that leads nowhere finds the user's file of that name. */
function find(path: string | URL): Content | undefined {
  const absolute = resolve(USER_FOLDER, typeof path === "string" ? path : path.pathname);
  if (absolute.startsWith(`${PACKAGE_FOLDER}/`)) return packageFiles.get(absolute);
  // The compiler looks for its libraries in such places, and must not find the user's files there.
  if (/~lib|node_modules/.test(absolute)) return undefined;
  return userFiles.get(absolute) ?? userFiles.get(`${USER_FOLDER}/${basename(absolute)}`);
}

function read(path: string | URL): Buffer {
  const content = find(path);
  if (content === undefined) throw Object.assign(new Error(`${path}: no such file`), { code: "ENOENT" });
  return Buffer.from((content.base64 ? fromBase64(content.base64) : new TextEncoder().encode(content.text)).buffer);
}

/** As much of node:fs as reading needs. */
export const fs = {
  existsSync: (path: string): boolean => find(path) !== undefined,
  readFileSync: (path: string | URL, encoding?: BufferEncoding): Buffer | string =>
    encoding ? read(path).toString(encoding) : read(path),
  readdirSync(folder: string): string[] {
    const inside = [...packageFiles.keys(), ...userFiles.keys()].filter((path) => path.startsWith(`${folder}/`));
    return [...new Set(inside.map((path) => path.slice(folder.length + 1).split("/")[0]))];
  },
  openSync(path: string): number {
    openFiles.set(nextDescriptor, { rest: read(path) });
    return nextDescriptor++;
  },
  fstatSync: (descriptor: number): { size: number } => ({ size: openFiles.get(descriptor)?.rest.length ?? 0 }),
  readSync(descriptor: number, target: Uint8Array, offset = 0, length = target.length - offset): number {
    const file = openFiles.get(descriptor) as { rest: Uint8Array };
    const part = file.rest.subarray(0, length);
    target.set(part, offset);
    file.rest = file.rest.subarray(part.length);
    return part.length;
  },
  mkdtempSync: (prefix: string): string => `${prefix}page`,
  /** `mountUserFiles` clears the scratch files. */
  rmSync(): void {},
  closeSync: (descriptor: number): void => void openFiles.delete(descriptor),
  createReadStream: (path: string): AsyncIterable<Buffer> & { destroy(): void } => ({
    async *[Symbol.asyncIterator]() {
      yield read(path);
    },
    destroy() {},
  }),
};
