/** Build step: compiles and translates the shipped guests into dist/guests. With --check it only compiles them. */
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { join, parse } from "node:path";
import { MEBIBYTE } from "../emulator/programs/layout.js";
import { packagePath } from "../support/package-path.js";
import { mapOnThreads } from "../support/threads.js";
import { writeOutputFile } from "../support/write.js";
import { runCompiler } from "./asc.js";
import {
  GUESTS_FOLDER,
  guestPath,
  kernelGuestName,
  serializeProgram,
  shippedPolicies,
  shippedWasm,
  shippedWorkloads,
} from "./shipped.js";
import type { Target } from "./source-paths.js";
import { translateWasm } from "./translator/translate.js";

/** Besides its sources, these decide what a guest compiles to. */
const COMPILER = [
  "asconfig.json",
  "include/rmtp.ts",
  "toolchain/asc.ts",
  "toolchain/policy-checks.ts",
  "toolchain/syntax-tree.ts",
];
/** Whatever can change a cycle or a schedule. A change to a comment counts too, which errs on the safe side. */
const TIMING = [
  "emulator",
  "toolchain",
  "runtime",
  "tasksets",
  "support/random.ts",
  "kernel",
  "workloads",
  "include",
  "asconfig.json",
];
const TIMING_NAME = "timing";
/** Holds 60,000 of qsort's records, and lets 200 tasks share the machine. */
const SHIPPED_MEMORY_BYTES = 8 * MEBIBYTE;
/** Each thread must first load the compiler. */
const MIN_GUESTS_FOR_A_THREAD = 3;

interface Guest extends Target {
  readonly name: string;
  /** Of all that its WebAssembly is made from. */
  readonly stamp: string;
  readonly isWorkload?: boolean;
}

/** By content, since a checkout can leave a changed or deleted source looking older than its output. */
function fingerprint(paths: readonly string[]): string {
  const hash = createHash("sha256");
  for (const path of paths) {
    const isFolder = statSync(path).isDirectory();
    const children = isFolder ? readdirSync(path).sort() : [];
    hash.update(parse(path).base);
    // A checkout on Windows may have other line ends.
    hash.update(
      isFolder
        ? fingerprint(children.map((child) => join(path, child)))
        : readFileSync(path, "utf8").replaceAll("\r", ""),
    );
  }
  return hash.digest("hex");
}

function stampOf(...sources: string[]): string {
  const compilerVersion = JSON.parse(readFileSync(packagePath("package.json"), "utf8")).dependencies.assemblyscript;
  return createHash("sha256")
    .update(compilerVersion)
    .update(fingerprint(sources.map(packagePath)))
    .digest("hex");
}

function listGuests(): Guest[] {
  const guest = (name: string, kind: Target["kind"], file: string, ...imports: string[]): Guest => {
    return { name, kind, path: packagePath(file), stamp: stampOf(file, ...imports, ...COMPILER) };
  };
  return [
    ...shippedWorkloads().map((name) => ({
      ...guest(name, "module", `workloads/${name}.ts`, "workloads/lib"),
      isWorkload: true,
    })),
    ...shippedPolicies().map((name) => guest(kernelGuestName(name), "policy", `kernel/policies/${name}.ts`, "kernel")),
  ];
}

function isBuilt({ name, stamp }: Guest): boolean {
  const stampPath = guestPath(name, "sha256");
  return existsSync(guestPath(name, "wasm")) && existsSync(stampPath) && readFileSync(stampPath, "utf8") === stamp;
}

async function compileAll(items: readonly Guest[]): Promise<Uint8Array[]> {
  const work = { stage: "compiling", items, run: runCompiler, module: "toolchain/asc", name: "runCompiler" };
  return (await mapOnThreads({ ...work, minItemsForThread: MIN_GUESTS_FOR_A_THREAD }, {})).map(({ wasm }) => wasm);
}

async function build(guests: readonly Guest[]): Promise<void> {
  const stale = guests.filter((guest) => !isBuilt(guest));
  for (const [index, wasm] of (await compileAll(stale)).entries()) {
    writeOutputFile(guestPath(stale[index].name, "wasm"), wasm);
    writeOutputFile(guestPath(stale[index].name, "sha256"), stale[index].stamp);
  }
  for (const file of readdirSync(GUESTS_FOLDER)) {
    const { name } = parse(file);
    if (name !== TIMING_NAME && !guests.some((guest) => guest.name === name)) rmSync(join(GUESTS_FOLDER, file));
  }
  // Translating is quick, so it is always done, and follows every change to the translator.
  for (const { name, kind, isWorkload } of guests) {
    // The ideal engine's hardware runs only natively.
    if (!isWorkload && kind !== "policy") continue;
    const memoryLimitBytes = isWorkload ? SHIPPED_MEMORY_BYTES : undefined;
    writeOutputFile(
      guestPath(name, "json"),
      serializeProgram(translateWasm(shippedWasm(name), { name, memoryLimitBytes })),
    );
  }
  writeOutputFile(guestPath(TIMING_NAME, "sha256"), stampOf(...TIMING).slice(0, 16));
}

await (process.argv.includes("--check") ? compileAll : build)(listGuests());
