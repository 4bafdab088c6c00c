/**
 * The files that a command is going to write. It names them before it reads or runs anything, so that one that cannot
 * be written, or that is also an input, is refused while nothing is lost.
 */
import { accessSync, constants, existsSync, fstatSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { InputError } from "../emulator/input-error.js";
import { cannotWrite, isStream, realTarget, temporaryPathIn } from "./write.js";

/** The outputs that exist already, by `identityOf`. */
const existing = new Map<string, string>();

/** The same for every path and link that leads to one regular file. */
function identityOf(file: string | number): string | undefined {
  try {
    const status = typeof file === "number" ? fstatSync(file, { bigint: true }) : statSync(file, { bigint: true });
    return status.isFile() ? `${status.dev}:${status.ino}` : undefined;
  } catch {
    return undefined;
  }
}

/** Permissions do not tell the whole truth, least of all to root, so this tries. It leaves nothing behind. */
function probeFolder(folder: string): void {
  const probe = temporaryPathIn(folder);
  writeFileSync(probe, "", { flag: "wx" });
  rmSync(probe);
}

function nearestFolder(path: string): string {
  return existsSync(dirname(path)) ? dirname(path) : nearestFolder(dirname(path));
}

/** Those that are undefined were not asked for. */
export function claimOutputs(paths: readonly (string | undefined)[]): void {
  const [targets, probedFolders] = [new Set<string>(), new Set<string>()];
  for (const path of paths) {
    if (path === undefined) continue;
    try {
      const status = statSync(path, { throwIfNoEntry: false });
      if (status?.isDirectory() || /[/\\]$/.test(path)) throw new InputError(`${path}: is a folder; name a file`);
      if (status) accessSync(path, constants.W_OK);
      const identity = identityOf(path);
      if (identity !== undefined) existing.set(identity, path);
      if (isStream(path)) continue;
      const target = realTarget(resolve(path));
      if (targets.has(target)) throw new InputError(`${path}: two outputs would go there; give each its own path`);
      targets.add(target);
      const folder = nearestFolder(target);
      if (!probedFolders.has(folder)) probeFolder(folder);
      probedFolders.add(folder);
    } catch (error) {
      throw cannotWrite(path, error);
    }
  }
}

/** Call it for every input: a path, or the descriptor of standard input. */
export function refuseIfOutput(input: string | number): void {
  const output = existing.size === 0 ? undefined : existing.get(identityOf(input) ?? "");
  if (output === undefined) return;
  const name = typeof input === "number" ? "standard input" : `the input ${input}`;
  throw new InputError(`${output}: this output would overwrite ${name}; choose another path`);
}

export function isSameFile(first: string, second: string): boolean {
  const identity = identityOf(first);
  return identity !== undefined && identity === identityOf(second);
}
