/** A debugger's connection, as the emulator's thread sees it: a call that blocks until a packet comes. Needs Node. */
import { on } from "node:events";
import { MessageChannel, receiveMessageOnPort, Worker } from "node:worker_threads";
import { InputError } from "../../emulator/input-error.js";
import { packagePath } from "../../support/package-path.js";
import { Debugger, type Link } from "./debugger.js";
import { Flag } from "./packets.js";

/** How long the last packet may take to leave. */
const CLOSING_MS = 500;

/** Listens on the loopback address only, says so on standard error, and waits until one debugger has connected. */
export async function waitForDebugger(port: number, signal?: AbortSignal): Promise<Debugger> {
  const flags = new Int32Array(new SharedArrayBuffer(4 * Flag.Count));
  const { port1: packets, port2: theirs } = new MessageChannel();
  const worker = new Worker(packagePath("dist/runtime/debug/socket-thread.js"), {
    workerData: { port, flags, packets: theirs },
    transferList: [theirs],
    execArgv: [],
  });
  try {
    for await (const [news] of on(worker, "message", { signal })) {
      if (news === "connected") break;
      process.stderr.write(`waiting for a debugger on 127.0.0.1:${news}\n`);
    }
  } catch (error) {
    await worker.terminate();
    signal?.throwIfAborted();
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (syscall !== "listen") throw error;
    throw new InputError(`--gdb: cannot listen on port ${port} (${code}); give another, or 0 to pick a free one`);
  }
  worker.unref();
  const link: Link = {
    send: (packet) => packets.postMessage(packet),
    receive() {
      for (;;) {
        const seen = Atomics.load(flags, Flag.Received);
        const received = receiveMessageOnPort(packets);
        if (received) return received.message ?? undefined;
        Atomics.wait(flags, Flag.Received, seen);
      }
    },
    takeInterrupt: () => Atomics.exchange(flags, Flag.Interrupted, 0) > 0,
    close() {
      packets.postMessage(null);
      Atomics.wait(flags, Flag.Closed, 0, CLOSING_MS);
      void worker.terminate();
    },
  };
  return new Debugger(link);
}
