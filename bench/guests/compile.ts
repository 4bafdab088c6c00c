import { InputError } from "../../emulator/input-error.js";
import { packagePath } from "../files/package-path.js";

/** Compiles AssemblyScript to WebAssembly with the package's asconfig.json. `flags` are further asc arguments. */
export async function compileAssemblyScript(entryPath: string, flags: readonly string[] = []): Promise<Uint8Array> {
  const asc = await import("assemblyscript/asc");
  let wasm: Uint8Array | undefined;
  const { error, stderr } = await asc.main(
    [entryPath, "--config", packagePath("asconfig.json"), "--outFile", "guest.wasm", "--noColors", ...flags],
    {
      writeFile: (_name, contents) => {
        if (typeof contents !== "string") wasm = contents;
      },
    },
  );
  if (wasm !== undefined && !error) return wasm;
  const report = stderr.toString();
  const cause = /^ERROR (.*)$/m.exec(report)?.[1] ?? error?.message;
  const place = /^ERROR [\s\S]*?in (\S+\(\d+,\d+\))/m.exec(report)?.[1] ?? entryPath;
  throw new InputError(`${place}: ${cause}; correct the AssemblyScript source`);
}
