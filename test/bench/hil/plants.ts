import { once } from "node:events";
import { createServer } from "node:net";
import { createInterface } from "node:readline";
import { onTestFinished } from "vitest";
import { runWithPlant } from "#bench/hil/hil";
import { DEFAULT_MACHINE } from "#emulator/machine";
import { defineTaskSet } from "#tasksets/define";

export const HELLO = { type: "hello", protocol: 1 };

/** On one worker, "sort" takes 1 tick up to n = 10 and 4 at n = 40, where it needs the slots of "log". */
export const TASKS = {
  workers: 1,
  tasks: [
    {
      ...{ name: "sort", criticality: "hi", period: 5, wcet: { model: "n", a: 25_000, b: 0 } },
      ...{ loLimit: 10, hiLimit: 40, inputs: [2], workload: "qsort" },
    },
    { name: "log", criticality: "lo", period: 5, wcet: 3 },
  ],
};

export const TICK_CYCLES = DEFAULT_MACHINE.tickCycles + DEFAULT_MACHINE.kernelBudgetCycles;

/** Serves one connection on loopback, and gives its port. */
export async function serve(onSocket) {
  const server = createServer({ allowHalfOpen: true }, (socket) => {
    onTestFinished(() => void socket.destroy());
    onSocket(socket.on("error", () => {}).setNoDelay());
  });
  onTestFinished(() => void server.close());
  await once(server.listen(0, "127.0.0.1"), "listening");
  return server.address().port;
}

/** Makes a socket a plant that answers each `tick` with what `onTick` returns: messages, or raw text. */
export function actAsPlant(socket, onTick, hello = HELLO) {
  const heard = [];
  const send = (item) =>
    socket.write(typeof item === "string" || Buffer.isBuffer(item) ? item : `${JSON.stringify(item)}\n`);
  const lines = createInterface({ input: socket }).on("error", () => {});
  lines.on("line", (line) => {
    const message = JSON.parse(line);
    heard.push(message);
    if (message.type === "hello" && hello) send(hello);
    if (message.type === "tick") onTick(message, socket).forEach(send);
    if (message.type === "end") socket.end();
  });
  return heard;
}

export async function runAgainst(onTick, { hello, tasks = TASKS, ...options } = {}) {
  let heard = [];
  const port = await serve((socket) => {
    heard = actAsPlant(socket, onTick, hello);
  });
  const result = await runWithPlant(defineTaskSet(tasks), { connect: { port } }, { ticks: 10, ...options });
  return { result, heard, ofType: (wanted) => heard.filter(({ type }) => type === wanted) };
}

export const advance = (ticks = 100) => ({ type: "advance", ticks });
export const input = (n, data, more = {}) => ({ type: "input", task: "sort", n, data, ...more });
