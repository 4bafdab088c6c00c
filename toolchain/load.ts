/** From a workload's name or a user's file to a program. The compiler and the translator load only if needed. */

import { InputError } from "../emulator/input-error.js";
import type { Program } from "../emulator/program.js";
import { type LoadOptions, loadElf } from "../emulator/programs/elf.js";
import { isElf } from "../emulator/programs/elf-file.js";
import { JOB_FUNCTIONS } from "../emulator/programs/host-calls.js";
import { MEBIBYTE } from "../emulator/programs/layout.js";
import { log } from "../support/log.js";
import { extname } from "../support/paths.js";
import { fileExists, readBytes } from "../support/read-text.js";
import { loadShipped, shippedWasm, shippedWorkloads } from "./shipped.js";

const MAX_FILE_BYTES = 256 * MEBIBYTE;

function missingFunctions(program: Program): string[] {
  return JOB_FUNCTIONS.filter((name) => program.exports[name] === undefined);
}

/** False for an ordinary ELF program or a WASI command, which runs from its start to its exit. */
export function isWorkload(program: Program): boolean {
  return missingFunctions(program).length === 0;
}

function noWorkload(program: Program, otherwise: string): InputError {
  return new InputError(
    `${program.name}: does not export ${missingFunctions(program).join(" or ")}; ` +
      `a workload exports the functions prepare(n: i32, seed: i32), run() and result(): i32${otherwise}`,
  );
}

async function translate(name: string, wasm: Uint8Array, { memoryBytes }: LoadOptions): Promise<Program> {
  const { translateWasm } = await import("./translator/translate.js");
  const program = translateWasm(wasm, { name, memoryLimitBytes: memoryBytes });
  log.info({ name, bytes: wasm.length }, "translated to MIPS");
  if (isWorkload(program) || program.exports._start !== undefined) return program;
  throw noWorkload(program, ", and a WASI command exports _start");
}

/** A workload, or an ordinary program. A shipped workload's name wins over a file's; "./qsort" is the file. */
export async function loadProgram(nameOrPath: string, options: LoadOptions = {}): Promise<Program> {
  if (shippedWorkloads().includes(nameOrPath)) {
    if (options.memoryBytes === undefined) return loadShipped(nameOrPath);
    return translate(nameOrPath, shippedWasm(nameOrPath), options);
  }
  if (!fileExists(nameOrPath)) {
    const names = shippedWorkloads().join(", ");
    throw new InputError(`${nameOrPath}: no such file or workload; give a .ts, .wasm or ELF file, or one of ${names}`);
  }
  const bytes = readBytes(nameOrPath, MAX_FILE_BYTES);
  if (isElf(bytes)) return loadElf(nameOrPath, bytes, options);
  if (bytes.toString("latin1", 0, 4) === "\0asm") return translate(nameOrPath, bytes, options);
  if (extname(nameOrPath) === ".ts") {
    const { compileWorkload } = await import("./collector.js");
    return translate(nameOrPath, await compileWorkload(nameOrPath), options);
  }
  throw new InputError(
    `${nameOrPath}: ${bytes.length === 0 ? "the file is empty" : "neither an ELF file nor WebAssembly"}; ` +
      "give a .ts or .wasm file, or build C with mipsel-linux-gnu-gcc -static",
  );
}

/** Refuses an ordinary program. */
export function asWorkload(program: Program): Program {
  if (isWorkload(program)) return program;
  if (program.format === "wasm") throw noWorkload(program, "; a WASI command runs only under exec");
  throw new InputError(
    `${program.name}: this program offers no job; include rmtp.h, define rmtp_prepare, rmtp_run and rmtp_result, ` +
      "and end main with rmtp_offer_job()",
  );
}

export async function loadWorkload(nameOrPath: string, options: LoadOptions = {}): Promise<Program> {
  return asWorkload(await loadProgram(nameOrPath, options));
}
