/** Node's globals. The bundler gives them to each module that names one. */

export { Buffer } from "buffer";

/** The working folder, where the user's files lie. */
export const USER_FOLDER = "/files";

/** A V8 of this version needs no flags, and a browser takes none. */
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
