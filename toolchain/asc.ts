/** Runs the AssemblyScript compiler on the calling thread. */
import type { Parser } from "assemblyscript";
import type { Transform } from "assemblyscript/transform";
import { InputError } from "../emulator/input-error.js";
import { packagePath } from "../support/package-path.js";
import { fileExists, readText } from "../support/read-text.js";
import { mayKeepBareAddresses } from "./bare-addresses.js";
import { checkPolicySources } from "./policy-checks.js";
import { PACKAGE_FOLDER, type SourcePaths, sourcePathsOf, type Target } from "./source-paths.js";

export interface Compiled {
  readonly wasm: Uint8Array;
  /** The files that it was made from. */
  readonly sources: readonly string[];
  /** Of a module: a garbage collector might free what it still uses. */
  readonly keepsBareAddresses?: boolean;
}

/** --debug adds the names of functions, and leaves the code as it is. */
const FLAGS = `--config ${PACKAGE_FOLDER}/asconfig.json --lib ${PACKAGE_FOLDER} --outFile guest.wasm --debug --noColors`;
/** 256 MB. Without a maximum, each instance of a kernel would reserve 4 GB of the host's address space. */
const KERNEL_FLAGS = ["--maximumMemory", "4096"];

function compileError(report: string, { path }: Target, { locate }: SourcePaths): InputError {
  const firstError = report.slice(report.indexOf("ERROR ")).split(/\n(?=ERROR|WARNING)/)[0];
  const cause = firstError.split("\n")[0].replace(/^ERROR |\.$/g, "");
  const [, file, line] = /─ in (.+)\((\d+),\d+\)/.exec(firstError) ?? [];
  const source = file === undefined ? undefined : locate(".", file);
  // A callback that is missing or has the wrong shape fails where the kernel calls it, but is the policy's fault.
  const problem =
    source === packagePath("kernel/callbacks.ts")
      ? `${path}: callbacks: ${cause.replace("AS102: User-defined: ", "")}`
      : `${source === undefined ? path : `${source}: line ${line}`}: ${cause}`;
  return new InputError(`${problem}; correct the AssemblyScript source`);
}

export async function runCompiler(target: Target): Promise<Compiled> {
  const [asc, as] = await Promise.all([import("assemblyscript/asc"), import("assemblyscript")]);
  const paths = sourcePathsOf(target);
  const sources: string[] = [];
  const isKernel = target.kind === "policy";
  let wasm: Uint8Array | undefined;
  let keepsBareAddresses = false;
  const afterParse = (parser: Parser): void => {
    if (isKernel) checkPolicySources(as, parser.sources, paths);
    else {
      const own = parser.sources.filter(({ internalPath }) => !asc.libraryFiles[internalPath.replace(/^~lib\//, "")]);
      keepsBareAddresses = mayKeepBareAddresses(as, own);
    }
  };
  const { error, stderr } = await asc.main(
    [paths.entry, ...FLAGS.split(" "), ...(isKernel ? KERNEL_FLAGS : []), ...(target.flags ?? [])],
    {
      listFiles: () => [],
      readFile(name, folder) {
        const path = paths.locate(folder, name);
        if (path === undefined || !fileExists(path)) return null;
        sources.push(path);
        return readText(path);
      },
      writeFile: (_name, contents) => {
        if (typeof contents !== "string") wasm = contents;
      },
      transforms: [{ afterParse } as Transform],
    },
  );
  if (wasm !== undefined && !error) return { wasm, sources, keepsBareAddresses };
  if (error instanceof InputError) throw error;
  const report = stderr.toString();
  throw compileError(report.includes("ERROR ") ? report : `ERROR ${error?.message}`, target, paths);
}
