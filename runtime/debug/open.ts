/** The way to a debugger, whose code is loaded only if one is wanted. */
import type { Debugger } from "./debugger.js";

export const DEBUGGED_ENGINE_WARNING =
  "a debugger follows single instructions, so the detailed engine ran in place of the fast one";

/** Without a port, none. */
export async function openDebugger(port: number | undefined, signal?: AbortSignal): Promise<Debugger | undefined> {
  return port === undefined ? undefined : (await import("./gdb-socket.js")).waitForDebugger(port, signal);
}
