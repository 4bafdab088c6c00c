/** Build step: compiles and translates the shipped guests into dist/guests. With --check it only compiles them. */
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { join, parse } from "node:path";
import { MEBIBYTE } from "../emulator/programs/layout.js";
import { packagePath } from "../support/package-path.js";
import { writeOutputFile } from "../support/write.js";
import { compileAssemblyScript } from "./compile.js";
import { compileKernel, kernelGuestName, shippedPolicies } from "./compile-kernel.js";
import { GUESTS_FOLDER, guestPath, serializeProgram, shippedWasm, shippedWorkloads } from "./shipped.js";
import { translateWasm } from "./translator/translate.js";

/** Besides its sources, these decide what a guest compiles to. */
const TOOLCHAIN = ["asconfig.json", "package.json", "include/rmtp.ts", "toolchain/compile.ts"];
/** Holds 60,000 of qsort's records, and lets 200 tasks share the machine. */
const SHIPPED_MEMORY_BYTES = 8 * MEBIBYTE;

interface Guest {
  readonly name: string;
  /** Files and folders of the package that the WebAssembly is made from. */
  readonly sources: readonly string[];
  /** It never runs on the emulator. */
  readonly isNativeOnly?: boolean;
  compile(): Promise<Uint8Array>;
}

function listGuests(): Guest[] {
  const workloads = shippedWorkloads().map((name) => ({
    name,
    sources: [`workloads/${name}.ts`, "workloads/lib"],
    compile: () => compileAssemblyScript(packagePath(`workloads/${name}.ts`)),
  }));
  const kernels = shippedPolicies().map((name) => ({
    name: kernelGuestName(name),
    sources: ["kernel", "toolchain/compile-kernel.ts"],
    compile: () => compileKernel(packagePath(`kernel/policies/${name}.ts`)),
  }));
  const idealHardware = {
    name: "ideal-hardware",
    sources: ["kernel/ideal-hardware.ts"],
    isNativeOnly: true,
    compile: () => compileAssemblyScript(packagePath("kernel/ideal-hardware.ts")),
  };
  return [...workloads, ...kernels, idealHardware];
}

/** By content, since a checkout can leave a changed or deleted source looking older than its output. */
function fingerprint(paths: readonly string[]): string {
  const hash = createHash("sha256");
  for (const path of paths) {
    const isFolder = statSync(path).isDirectory();
    const children = isFolder ? readdirSync(path).sort() : [];
    hash.update(parse(path).base);
    hash.update(isFolder ? fingerprint(children.map((child) => join(path, child))) : readFileSync(path));
  }
  return hash.digest("hex");
}

/** Translating is quick, so it is always done, and follows every change to the translator. */
function translate(name: string): void {
  const program = translateWasm(shippedWasm(name), { name, memoryLimitBytes: SHIPPED_MEMORY_BYTES });
  writeOutputFile(guestPath(name, "json"), serializeProgram(program));
}

async function build({ name, sources, compile, isNativeOnly }: Guest): Promise<void> {
  const [wasmPath, stampPath] = [guestPath(name, "wasm"), guestPath(name, "sha256")];
  const stamp = fingerprint([...sources, ...TOOLCHAIN].map(packagePath));
  if (!existsSync(wasmPath) || !existsSync(stampPath) || readFileSync(stampPath, "utf8") !== stamp) {
    writeOutputFile(wasmPath, Buffer.from(await compile()));
    writeOutputFile(stampPath, stamp);
  }
  if (!isNativeOnly) translate(name);
}

function removeOthers(guests: readonly Guest[]): void {
  for (const file of readdirSync(GUESTS_FOLDER)) {
    if (!guests.some(({ name }) => name === parse(file).name)) rmSync(join(GUESTS_FOLDER, file));
  }
}

const guests = listGuests();
if (process.argv.includes("--check")) {
  for (const guest of guests) await guest.compile();
} else {
  for (const guest of guests) await build(guest);
  removeOthers(guests);
}
