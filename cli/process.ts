/** What surrounds every command: the limits of its process, its log, and how it fails. */
import { once } from "node:events";
import { InputError } from "../emulator/input-error.js";
import { addressSpaceLimitBytes } from "../support/host.js";
import { connectLog } from "../support/log.js";
import { quote } from "../support/quote.js";

const EXIT_BAD_INPUT = 2;
/** Without it, V8 reserves 10 GB of address space round each WebAssembly memory. */
const NO_GUARD_REGIONS = "--disable-wasm-trap-handler";
const LOG_LEVELS = ["trace", "debug", "info", "warn", "error", "fatal", "silent"];

function needsRestart(): boolean {
  const hasFlag = process.execArgv.includes(NO_GUARD_REGIONS) || process.env.NODE_OPTIONS?.includes(NO_GUARD_REGIONS);
  return !hasFlag && addressSpaceLimitBytes() < Infinity;
}

/** Node reads the flag only as it starts, so this process stands by while another does the work. */
async function restartWithoutGuardRegions(): Promise<void> {
  const { spawn } = await import("node:child_process");
  const child = spawn(process.execPath, [NO_GUARD_REGIONS, ...process.execArgv, ...process.argv.slice(1)], {
    stdio: "inherit",
    // The C library would reserve 64 MB for each thread that allocates.
    env: { MALLOC_ARENA_MAX: "2", ...process.env },
  });
  const signals = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
  for (const signal of signals) process.on(signal, () => child.kill(signal));
  const [status, signal] = await once(child, "exit");
  for (const signal of signals) process.removeAllListeners(signal);
  if (signal) process.kill(process.pid, signal);
  process.exitCode = status;
}

/** Logs are JSON lines on standard error. */
async function startLog(): Promise<void> {
  const level = process.env.RMTP_LOG?.trim().toLowerCase();
  if (!level) return;
  if (!LOG_LEVELS.includes(level)) throw new InputError(`RMTP_LOG: ${quote(level)} is no level; give info or debug`);
  const { destination, pino } = await import("pino");
  connectLog(
    pino({ level, base: null, formatters: { level: (level) => ({ level }) } }, destination({ fd: 2, sync: true })),
  );
}

/** Bad input ends in one line and exit status 2. Anything else is our fault, and keeps its stack trace. */
export async function runMain(work: () => Promise<unknown>): Promise<void> {
  if (needsRestart()) return restartWithoutGuardRegions();
  try {
    await startLog();
    await work();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    process.stderr.write(`rmtp: ${error.message.replace(/\p{Cc}/gu, "\uFFFD")}\n`);
    process.exitCode = EXIT_BAD_INPUT;
  }
}
