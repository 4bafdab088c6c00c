/** Build step: bundles the command line into dist/bundle, for rmtp.cts to start. */
import { spawnSync } from "node:child_process";
import { chmodSync, rmSync } from "node:fs";
import { join } from "node:path";
import { build, type Plugin } from "esbuild";
import { packagePath } from "../support/package-path.js";
import { writeOutputFile } from "../support/write.js";

const FOLDER = packagePath("dist/bundle");
const COMMAND_PATH = packagePath("dist/cli/rmtp.cjs");
const FOR_NODE = { bundle: true, platform: "node", target: "node20", logLevel: "warning" } as const;

/** These are large and seldom needed, or must find files of their own. */
const UNBUNDLED = ["assemblyscript", "cli-progress", "highs", "koffi", "pino", "piscina", "vega", "vega-lite"];
/** Each of these gets a bundle of its own, which only the commands that use it have to read. */
const APART = /^(zod|yaml|csv-\w+\/sync|fast-xml-parser|fflate|simple-statistics)$/;

/** By the name of its bundle: each such library that has been met. */
const libraries: Record<string, string> = {};
const setLibrariesApart: Plugin = {
  name: "libraries",
  setup: ({ onResolve }) =>
    onResolve({ filter: APART }, ({ path }) => {
      const name = path.split("/")[0];
      libraries[name] = path;
      return { path: `../bundle/${name}.cjs`, external: true };
    }),
};

const onlyExec: Plugin = {
  name: "only exec",
  setup: ({ onResolve }) =>
    onResolve({ filter: /^\.\/commands\// }, ({ path }) =>
      path.endsWith("/exec.js") ? undefined : { external: true },
    ),
};

/** The bundle is one function expression, which takes what rmtp.cts gives it. */
async function writeBundle(file: string, ...plugins: Plugin[]): Promise<void> {
  const { outputFiles } = await build({
    ...FOR_NODE,
    entryPoints: [packagePath("dist/cli/cli.js")],
    write: false,
    format: "iife",
    external: UNBUNDLED,
    plugins: [setLibrariesApart, ...plugins],
    define: { "import.meta.url": "bundleUrl" },
    minifyWhitespace: true,
    lineLimit: 120,
  });
  const code = outputFiles[0].text
    // Code that comes from saved bytecode cannot use import().
    .replace(/\bimport\(/g, "importModule(")
    // esbuild escapes strings, but not regular expressions or comments.
    .replace(/[\u0080-\uffff]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
  writeOutputFile(join(FOLDER, file), `(function (require, bundleUrl, importModule) {${code}\n})`);
}

/** An ELF file whose one segment is the file itself, and whose code only exits. */
function smallestProgram(): Uint8Array {
  const [address, codeOffset, fileBytes] = [0x400000, 84, 92];
  const identity = [0x464c457f, 0x010101, 0, 0];
  const header = [...identity, 0x080002, 1, address + codeOffset, 52, 0, 0, 0x200034, 1, 0];
  const segment = [1, 0, address, address, fileBytes, fileBytes, 5, 4096];
  const [loadExitNumber, syscall] = [0x24020fa1, 0x0c];
  return new Uint8Array(Uint32Array.from([...header, ...segment, loadExitNumber, syscall]).buffer);
}

/** Each run adds to its bundle's bytecode. That only saves time, so the build goes on without it. */
function saveBytecode(...words: string[]): void {
  const env = { ...process.env, RMTP_SAVE_BYTECODE: "1" };
  spawnSync(process.execPath, [COMMAND_PATH, ...words], { stdio: "ignore", env });
}

export async function bundleCommand(): Promise<void> {
  rmSync(FOLDER, { recursive: true, force: true });
  await writeBundle("cli.js");
  await writeBundle("exec.js", onlyExec);
  await build({
    ...FOR_NODE,
    format: "cjs",
    entryPoints: libraries,
    absWorkingDir: packagePath(""),
    outdir: FOLDER,
    outExtension: { ".js": ".cjs" },
  });
  const programPath = join(FOLDER, "smallest.elf");
  writeOutputFile(programPath, smallestProgram());
  saveBytecode("exec", programPath, "--engine", "fast");
  rmSync(programPath);
  saveBytecode("run", packagePath("examples/tasksets/sensors.yaml"), "--engine", "ideal");
  // npx keeps its link across builds, and sets the mode only when it makes the link.
  for (const path of [COMMAND_PATH, packagePath("dist/cli/main.js")]) chmodSync(path, 0o755);
}
