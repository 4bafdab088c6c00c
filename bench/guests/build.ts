/** Build step: compiles the kernel and the workloads into dist/guests. With --check it compiles and keeps nothing. */
import { existsSync, readdirSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { packagePath } from "../files/package-path.js";
import { writeOutputFile } from "../files/write.js";
import { compileAssemblyScript } from "./compile.js";

const checkOnly = process.argv.includes("--check");

function newestChangeMs(folder: string): number {
  const files = readdirSync(folder, { recursive: true, encoding: "utf8" });
  return Math.max(...files.map((file) => statSync(join(folder, file)).mtimeMs));
}

async function buildGuest(name: string, entryPath: string): Promise<void> {
  const wasmPath = packagePath(`dist/guests/${name}.wasm`);
  if (!checkOnly && existsSync(wasmPath) && statSync(wasmPath).mtimeMs > newestChangeMs(dirname(entryPath))) return;
  const wasm = await compileAssemblyScript(entryPath);
  if (!checkOnly) writeOutputFile(wasmPath, Buffer.from(wasm));
}

if (existsSync(packagePath("kernel/main.ts"))) await buildGuest("kernel", packagePath("kernel/main.ts"));
for (const file of existsSync(packagePath("workloads")) ? readdirSync(packagePath("workloads")) : []) {
  if (file.endsWith(".ts")) await buildGuest(basename(file, ".ts"), packagePath(`workloads/${file}`));
}
