/** Node's globals. The bundler gives them to each module that names one. */

export { Buffer } from "buffer";

/** The working folder, where the user's files lie. */
export const USER_FOLDER = "/files";

/** It claims a V8 so new that the emulator sets no flags, since a browser would take none. */
export const process = { env: {}, argv: [], versions: { v8: "99" }, cwd: (): string => USER_FOLDER };

const waiting: (() => void)[] = [];
let channel: MessageChannel | undefined;

/** A message comes back sooner than a timer, which waits at least 4 ms. */
export function setImmediate(callback: () => void): void {
  channel ??= new MessageChannel();
  channel.port1.onmessage = () => waiting.shift()?.();
  waiting.push(callback);
  channel.port2.postMessage(null);
}
