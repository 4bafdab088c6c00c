import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratchFolder } from "./cli";

/** Writes a file that is removed when the current test ends. An object is written as JSON. */
export function scratchFile(name, content) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, typeof content === "string" || Buffer.isBuffer(content) ? content : JSON.stringify(content));
  return path;
}

/** A scratch folder with these files in it, as options for a command that runs there. */
export function folderWith(files) {
  const cwd = scratchFolder();
  for (const [name, content] of Object.entries(files)) {
    writeFileSync(join(cwd, name), typeof content === "string" ? content : JSON.stringify(content));
  }
  return { cwd };
}
