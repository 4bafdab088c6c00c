import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratchFolder } from "./cli";

/** Writes a file that is removed when the current test ends. An object is written as JSON. */
export function scratchFile(name, content) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, typeof content === "string" || Buffer.isBuffer(content) ? content : JSON.stringify(content));
  return path;
}
