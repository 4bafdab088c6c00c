/** The static site of `rmtp ui`, which the build makes from web/. It is one folder, without subfolders. */
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../emulator/input-error.js";
import { packagePath } from "../../support/package-path.js";

export const SITE_FOLDER = packagePath("dist/web/site");

/** The page may load its own files and compile WebAssembly. It may connect to nothing; the compiler fetches a data: URL. */
export const SITE_POLICY =
  "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; style-src 'self' 'unsafe-inline'; img-src data:; " +
  "connect-src data:; base-uri 'none'; form-action 'none'";

/** By name. */
export function readSite(): Map<string, Uint8Array> {
  if (!existsSync(join(SITE_FOLDER, "index.html"))) {
    throw new InputError("this copy was built without its page; run npm run build, with RMTP_SKIP_WEB unset");
  }
  return new Map(readdirSync(SITE_FOLDER).map((name) => [name, readFileSync(join(SITE_FOLDER, name))]));
}
