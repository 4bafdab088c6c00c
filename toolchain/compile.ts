import { existsSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { InputError } from "../emulator/input-error.js";
import { packagePath } from "../support/package-path.js";
import { readText } from "../support/read-text.js";

/** asc takes this for a folder of libraries, so that `import ... from "rmtp"` works wherever the source lies. */
const PACKAGE_FOLDER = "rmtp-package";
const PACKAGE_FILES: Record<string, string> = { "asconfig.json": "asconfig.json", "rmtp.ts": "include/rmtp.ts" };
/** --debug adds the names of functions, and leaves the code as it is. */
const FLAGS = `--config ${PACKAGE_FOLDER}/asconfig.json --lib ${PACKAGE_FOLDER} --outFile guest.wasm --debug --noColors`;

function readSource(path: string): string | null {
  return existsSync(path) ? readText(path) : null;
}

function compileError(report: string, entryPath: string, locate: (path: string) => string): InputError {
  const firstError = report.slice(report.indexOf("ERROR ")).split(/\n(?=ERROR|WARNING)/)[0];
  const cause = firstError.split("\n")[0].replace(/^ERROR |\.$/g, "");
  const [, file, line] = /─ in (.+)\((\d+),\d+\)/.exec(firstError) ?? [];
  const place = file === undefined ? entryPath : `${locate(file)}: line ${line}`;
  return new InputError(`${place}: ${cause}; correct the AssemblyScript source`);
}

/**
 * Compiles AssemblyScript to WebAssembly with the package's asconfig.json. `flags` are further asc arguments.
 * asc sees only paths relative to the entry's folder, so the output does not depend on where the files lie;
 * `locate` turns each of them into the file to read.
 */
export async function compileAssemblyScript(
  entryPath: string,
  flags: readonly string[] = [],
  locate = (path: string): string => join(dirname(entryPath), path),
): Promise<Uint8Array> {
  const asc = await import("assemblyscript/asc");
  let wasm: Uint8Array | undefined;
  const { error, stderr } = await asc.main([`./${basename(entryPath)}`, ...FLAGS.split(" "), ...flags], {
    listFiles: () => [],
    readFile(path, folder) {
      if (basename(folder) !== PACKAGE_FOLDER) return readSource(locate(join(folder, path)));
      return Object.hasOwn(PACKAGE_FILES, path) ? readSource(packagePath(PACKAGE_FILES[path])) : null;
    },
    writeFile: (_name, contents) => {
      if (typeof contents !== "string") wasm = contents;
    },
  });
  if (wasm !== undefined && !error) return wasm;
  const report = stderr.toString();
  throw compileError(report.includes("ERROR ") ? report : `ERROR ${error?.message}`, entryPath, locate);
}
