/** The freestanding C programs in programs/, built with Debian's cross compiler. */

import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, parse } from "node:path";
import { InputError } from "../../emulator/input-error.js";
import type { Program } from "../../emulator/program.js";
import { type ExecOptions, type ExecResult, executeProgram } from "../../runtime/programs/execute.js";
import { packagePath } from "../../support/package-path.js";
import { finishAtOnce } from "../../support/progress.js";
import { loadProgram } from "../../toolchain/load.js";

const FOLDER = packagePath("bench/speed/programs");
const FLAGS = ["-O2", "-static", "-nostdlib", "-ffreestanding", "-fno-pic", "-mno-abicalls", "-G0"];

export function cProgramNames(): string[] {
  return readdirSync(FOLDER).flatMap((file) => (parse(file).ext === ".c" ? [parse(file).name] : []));
}

/** Runs a Debian tool, and returns what it printed. */
export function runTool(command: string, args: readonly string[], debianPackage: string): string {
  const { status, stdout, stderr, error } = spawnSync(command, args, { encoding: "utf8" });
  if (error) throw new InputError(`${command}: ${error.message}; install Debian's ${debianPackage}`);
  if (status !== 0) throw new InputError(`${command} ${args.at(-1)} ended with status ${status}: ${stderr}`);
  return stdout;
}

/** Builds a program that does so many rounds of its work, and gives `use` its path while it exists. */
export async function withCProgram<Result>(
  name: string,
  rounds: number,
  use: (path: string) => Promise<Result>,
): Promise<Result> {
  const folder = mkdtempSync(join(tmpdir(), "rmtp-bench-"));
  try {
    const path = join(folder, name);
    runTool(
      "mipsel-linux-gnu-gcc",
      [...FLAGS, `-DROUNDS=${rounds}`, "-o", path, join(FOLDER, `${name}.c`)],
      "gcc-mipsel-linux-gnu",
    );
    return await use(path);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** How many rounds give the program at least so many instructions. */
export async function roundsFor(name: string, instructions: number): Promise<number> {
  const oneRound = runCapturing(await withCProgram(name, 1, loadProgram), {});
  return Math.ceil(instructions / oneRound.instructions);
}

export type CapturedRun = ExecResult & { readonly output: string };

export function runCapturing(program: Program, options: ExecOptions): CapturedRun {
  let output = "";
  const capture = (bytes: Uint8Array): void => {
    output += Buffer.from(bytes);
  };
  const result = finishAtOnce(
    executeProgram(program, { input: () => new Uint8Array(0), output: capture, error: capture }, options),
  );
  return { ...result, output };
}
