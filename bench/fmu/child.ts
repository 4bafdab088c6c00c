/** The program of the process that holds an FMU. Its argument is an empty folder to unpack into. */
import { Worker } from "node:worker_threads";
import { InputError } from "../../emulator/input-error.js";
import { unpackFmu } from "./archive.js";
import { type Description, readDescription } from "./description.js";
import type { Reply, Request } from "./messages.js";
import { findLibrary, type Koffi, loadKoffi } from "./native.js";
import { Simulation } from "./simulation.js";

const folder = process.argv[2];
let unpacked: { description: Description; libraryPath: string; koffi: Koffi };
let simulation: Simulation | undefined;

async function serve(request: Request): Promise<unknown> {
  switch (request.type) {
    case "unpack": {
      unpackFmu(request.file, folder);
      const description = readDescription(folder);
      unpacked = { description, libraryPath: findLibrary(folder, description), koffi: await loadKoffi() };
      return undefined;
    }
    case "start":
      simulation = new Simulation({ ...unpacked, folder }, request);
      return simulation.start();
    case "advance":
      return simulation?.advance(request.untilSeconds, request.writes);
    case "close":
      return simulation?.close();
  }
}

function toReply(error: unknown): Reply {
  if (error instanceof InputError) return { error: error.message };
  throw error;
}

// Ctrl-C reaches this process too, but it is for rmtp to end the run.
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => {});
new Worker(new URL("./watchdog.js", import.meta.url), { workerData: { folder, parentId: process.ppid } });
process.on("message", async (request: Request) => {
  const reply = await serve(request).then((result): Reply => ({ result }), toReply);
  process.send?.(reply, undefined, undefined, () => {});
});
