/** Finds the FMU's library for this computer, and the package that can call it. */
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../emulator/input-error.js";
import { quoteAll } from "../../support/quote.js";
import type { Description } from "./description.js";

export type NativeFunction = (...args: unknown[]) => unknown;

export interface Library {
  func(name: string, result: string, parameters: readonly string[]): NativeFunction;
  symbol(name: string): unknown;
}

/** What we use of koffi. The package is optional, so the compiler must not look for its own types. */
export interface Koffi {
  load(path: string | null): Library;
  config(settings: object): unknown;
  proto(result: string, parameters: readonly string[]): unknown;
  pointer(type: unknown): unknown;
  register(callback: (...args: never[]) => unknown, type: unknown): bigint;
  alloc(type: string, length: number): unknown;
  encode(pointer: unknown, offset: number, type: string, value: unknown): void;
  readonly decode: { string(pointer: unknown): string };
}

/** Native code runs on a stack of koffi's, which is smaller than a program's unless it is raised. */
const STACK_BYTES = 16 << 20;

/** FMI 3 names a folder of binaries as in x86_64-windows, and FMI 2 with the old name, as in win64. */
const SYSTEMS: Readonly<Record<string, { name: string; oldName: string; extension: string }>> = {
  linux: { name: "linux", oldName: "linux", extension: "so" },
  darwin: { name: "darwin", oldName: "darwin", extension: "dylib" },
  win32: { name: "windows", oldName: "win", extension: "dll" },
};
const ARCHITECTURES: Readonly<Record<string, string>> = { x64: "x86_64", arm64: "aarch64" };

export async function loadKoffi(): Promise<Koffi> {
  const packageName = "koffi";
  const { default: koffi } = await import(packageName).catch(() => {
    throw new InputError("an FMU needs the optional package koffi; run npm install koffi");
  });
  (koffi as Koffi).config({ sync_stack_size: STACK_BYTES });
  return koffi;
}

export function findLibrary(folder: string, { version, identifier }: Description): string {
  const { name, oldName, extension } = SYSTEMS[process.platform] ?? { ...SYSTEMS.linux, name: process.platform };
  const [tuple, oldTuple] = [`${ARCHITECTURES[process.arch] ?? process.arch}-${name}`, `${oldName}64`];
  const platforms = version === 2 ? [oldTuple, tuple] : [tuple, oldTuple];
  const binaries = join(folder, "binaries");
  const paths = platforms.map((platform) => join(binaries, platform, `${identifier}.${extension}`));
  const path = paths.find((candidate) => existsSync(candidate));
  if (path !== undefined) return path;
  const entries = readdirSync(folder, { withFileTypes: true });
  const present = entries.some((entry) => entry.name === "binaries" && entry.isDirectory())
    ? readdirSync(binaries)
    : [];
  const has = present.length > 0 ? `its binaries are for ${quoteAll(present)}` : "it has no binaries";
  throw new InputError(
    `has no binaries/${platforms[0]}/${identifier}.${extension} for this computer (${has}); ` +
      `export it for ${platforms[0]}, or compile its sources`,
  );
}
