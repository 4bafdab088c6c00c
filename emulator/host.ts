/** All that the chip needs of Node. */
import { readFileSync } from "node:fs";
import { setFlagsFromString } from "node:v8";

/** From this version on, V8 reads branch hints unasked. */
const HINTS_BY_DEFAULT_VERSION = 13.6;
let hasHints = false;

export function readCore(): Uint8Array<ArrayBuffer> {
  // The path also holds from dist/bundle.
  return readFileSync(new URL("../emulator/core/core.wasm", import.meta.url));
}

/** Without hints, V8 spills registers on the common path for the sake of the calls on the rare one. */
export function enableBranchHints(): void {
  if (hasHints) return;
  hasHints = true;
  if (Number.parseFloat(process.versions.v8) >= HINTS_BY_DEFAULT_VERSION) return;
  setFlagsFromString("--experimental-wasm-branch-hinting");
}
