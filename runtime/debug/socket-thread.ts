/** The host thread that holds the debugger's socket, since the emulator's own stands still at a breakpoint. */
import { type AddressInfo, createServer, type Socket } from "node:net";
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { Flag, frame, PacketReader } from "./packets.js";

const { port, flags, packets } = workerData as { port: number; flags: Int32Array; packets: MessagePort };

function wake(flag: Flag): void {
  Atomics.add(flags, flag, 1);
  Atomics.notify(flags, flag);
}

/** On the port, null stands for the end of the connection, in both directions. */
function serve(socket: Socket): void {
  let [lastSent, acknowledges] = ["", true];
  const write = (text: string): boolean => socket.write(text, "latin1");
  const pass = (packet: string | null): void => {
    packets.postMessage(packet);
    wake(Flag.Received);
  };
  const reader = new PacketReader({
    onInterrupt: () => wake(Flag.Interrupted),
    onRepeat: () => write(lastSent),
    onPacket(packet) {
      if (acknowledges) write(packet === undefined ? "-" : "+");
      if (packet === "QStartNoAckMode") acknowledges = false;
      if (packet !== undefined) pass(packet);
    },
  });
  socket.setNoDelay().setEncoding("latin1");
  socket.on("data", (text: string) => reader.take(text));
  socket.on("error", () => {});
  socket.on("close", () => {
    pass(null);
    wake(Flag.Interrupted);
    wake(Flag.Closed);
    packets.close();
  });
  packets.on("message", (packet: string | null) => {
    lastSent = packet === null ? "" : frame(packet);
    if (packet === null) socket.end();
    else write(lastSent);
  });
}

const server = createServer((socket) => {
  server.close();
  serve(socket);
  parentPort?.postMessage("connected");
});
server.maxConnections = 1;
server.listen(port, "127.0.0.1", () => parentPort?.postMessage((server.address() as AddressInfo).port));
