import { join } from "node:path";
import { serveSite, USUAL_PORT } from "../../bench/ui/server.js";
import { readSite } from "../../bench/ui/site.js";
import { InputError } from "../../emulator/input-error.js";
import { integer, text } from "../../support/options.js";
import { claimOutputs } from "../../support/outputs.js";
import { writeOutputFile } from "../../support/write.js";
import { defineCommand } from "../command.js";

function writeSite(folder: string): void {
  const files = [...readSite()].map(([name, content]) => ({ path: join(folder, name), content }));
  claimOutputs(files.map(({ path }) => path));
  for (const { path, content } of files) writeOutputFile(path, content);
  process.stderr.write(`Wrote ${files.length} files to ${folder}; any web host can serve them, under any path\n`);
}

export default defineCommand({
  options: {
    port: {
      ...integer("Port on 127.0.0.1; 0 picks one", 0, 65_535),
      defaultText: `${USUAL_PORT}, or any that is free`,
    },
    out: text("Write the static site into this folder, and serve nothing"),
  },
  examples: [
    ["rmtp ui", "Serve the page, and print its address"],
    ["rmtp ui --out site", "Write it for a web host"],
  ],
  async run({ port, out }) {
    if (out !== undefined && port !== undefined) throw new InputError("--out serves nothing, so leave out --port");
    if (out !== undefined) return writeSite(out);
    console.log((await serveSite(port)).url);
    process.stderr.write("Open that address in a browser. Ctrl-C ends the server.\n");
  },
});
