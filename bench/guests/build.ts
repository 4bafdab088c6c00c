/** Build step: compiles and translates the shipped guests into dist/guests. With --check it only compiles them. */
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { join, parse } from "node:path";
import { packagePath } from "../files/package-path.js";
import { writeOutputFile } from "../files/write.js";
import { compileAssemblyScript } from "./compile.js";
import { compileKernel, kernelGuestName, shippedPolicies } from "./compile-kernel.js";
import { GUESTS_FOLDER, guestPath, shippedWorkloads } from "./shipped.js";

/** Besides its sources, these decide what a guest compiles to. */
const TOOLCHAIN = ["asconfig.json", "package.json", "include/rmtp.ts", "bench/guests/compile.ts"];

interface Guest {
  readonly name: string;
  /** Files and folders of the package that the WebAssembly is made from. */
  readonly sources: readonly string[];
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
    sources: ["kernel", "bench/guests/compile-kernel.ts"],
    compile: () => compileKernel(packagePath(`kernel/policies/${name}.ts`)),
  }));
  const idealHardware = {
    name: "ideal-hardware",
    sources: ["kernel/ideal-hardware.ts"],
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

async function build({ name, sources, compile }: Guest): Promise<void> {
  const [wasmPath, stampPath] = [guestPath(name, "wasm"), guestPath(name, "sha256")];
  const stamp = fingerprint([...sources, ...TOOLCHAIN].map(packagePath));
  if (!existsSync(wasmPath) || !existsSync(stampPath) || readFileSync(stampPath, "utf8") !== stamp) {
    writeOutputFile(wasmPath, Buffer.from(await compile()));
    writeOutputFile(stampPath, stamp);
  }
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
