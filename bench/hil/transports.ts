/** The three ways to a plant: a child's standard streams, TCP and a serial device. */

import { spawn } from "node:child_process";
import { once } from "node:events";
import { type AddressInfo, createServer, Socket } from "node:net";
import type { Duplex, Readable, Writable } from "node:stream";
import { InputError } from "../../emulator/input-error.js";
import { type Exit, whenExited } from "../fmu/exit.js";

const LOOPBACK = "127.0.0.1";
const DEFAULT_BAUD_RATE = 115_200;

export interface TcpAddress {
  /** Loopback by default. */
  readonly host?: string;
  readonly port: number;
}

export type PlantAddress =
  | { readonly command: readonly string[] }
  | { readonly connect: TcpAddress }
  | { readonly listen: TcpAddress; readonly onListening?: (address: Required<TcpAddress>) => void }
  | { readonly serial: string; readonly baudRate?: number };

export interface Connection {
  readonly input: Readable;
  readonly output: Writable;
  /** Says that nothing more will be sent. Settles once the plant has had it all and, if it can, has hung up. */
  finish(): Promise<unknown>;
  destroy(): void;
  /** Of a child: settles once it has ended. */
  readonly exit?: Promise<Exit>;
}

function reasonOf(error: unknown): string {
  const { code, message } = error as NodeJS.ErrnoException;
  return code ?? message.replace(/^Error:? /, "").split("\n")[0];
}

/** Unlike `events.once`, this outlasts an error. */
function whenClosed(emitter: NodeJS.EventEmitter): Promise<unknown> {
  return new Promise((resolve) => emitter.once("close", resolve));
}

async function startChild([program, ...args]: readonly string[]): Promise<Connection> {
  const child = spawn(program, args, { stdio: ["pipe", "pipe", "inherit"] });
  const closed = whenClosed(child);
  const exit = whenExited(child);
  await once(child, "spawn").catch((error) => {
    throw new InputError(`${program}: the plant cannot be started (${reasonOf(error)}); check the command after --`);
  });
  return {
    input: child.stdout,
    output: child.stdin,
    exit,
    finish() {
      child.stdin.end();
      return closed;
    },
    destroy() {
      child.kill("SIGKILL");
      child.stdin.destroy();
      child.stdout.destroy();
    },
  };
}

function overSocket(socket: Socket): Connection {
  const closed = whenClosed(socket.setNoDelay());
  return {
    input: socket,
    output: socket,
    finish() {
      socket.end();
      return closed;
    },
    destroy: () => socket.destroy(),
  };
}

async function connect(
  { host = LOOPBACK, port }: TcpAddress,
  timeoutMs: number,
  signal?: AbortSignal,
): Promise<Connection> {
  const socket = new Socket({ allowHalfOpen: true }).connect(port, host);
  const timer = setTimeout(() => socket.destroy(new Error("timed out")), timeoutMs);
  try {
    await once(socket, "connect", { signal });
    return overSocket(socket);
  } catch (error) {
    socket.destroy();
    throw new InputError(`${host}:${port}: cannot connect to the plant (${reasonOf(error)}); start the plant first`);
  } finally {
    clearTimeout(timer);
  }
}

/** Takes the first plant that connects, however long that takes, and then stops listening. */
async function listen(plant: Extract<PlantAddress, { listen: TcpAddress }>, signal?: AbortSignal): Promise<Connection> {
  const { host = LOOPBACK, port } = plant.listen;
  const server = createServer({ allowHalfOpen: true }).listen(port, host);
  server.maxConnections = 1;
  try {
    await once(server, "listening");
    plant.onListening?.({ host, port: (server.address() as AddressInfo).port });
    const [socket] = await once(server, "connection", { signal });
    return overSocket(socket);
  } catch (error) {
    const cause = signal?.aborted
      ? "interrupted before a plant connected"
      : `cannot listen (${reasonOf(error)}); choose another port`;
    throw new InputError(`${host}:${port}: ${cause}`);
  } finally {
    server.close();
  }
}

interface SerialPort extends Duplex {
  open(done: (error: Error | null) => void): void;
  drain(done: () => void): void;
  close(done: () => void): void;
}

async function openSerial(path: string, baudRate = DEFAULT_BAUD_RATE): Promise<Connection> {
  // The package is optional, so the compiler must not look for it.
  const packageName = "serialport";
  const library = await import(packageName).catch(() => {
    throw new InputError(`${path}: a serial device needs the optional package serialport; run npm install serialport`);
  });
  const port: SerialPort = new library.SerialPort({ path, baudRate, autoOpen: false });
  const error = await new Promise((resolve) => port.open(resolve));
  if (error) throw new InputError(`${path}: cannot be opened (${reasonOf(error)}); check the path and its permissions`);
  return {
    input: port,
    output: port,
    finish: () => new Promise<void>((resolve) => port.write("", () => port.drain(resolve))),
    destroy: () => port.close(() => {}),
  };
}

export function openConnection(plant: PlantAddress, timeoutMs: number, signal?: AbortSignal): Promise<Connection> {
  if ("command" in plant) return startChild(plant.command);
  if ("connect" in plant) return connect(plant.connect, timeoutMs, signal);
  if ("listen" in plant) return listen(plant, signal);
  return openSerial(plant.serial, plant.baudRate);
}
