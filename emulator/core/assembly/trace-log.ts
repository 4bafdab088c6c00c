/** What each thread has fetched, for the fast engine, while it leaves the timing to the pipeline. */
import { RecordField } from "../../isa/decoded";
import { Log } from "../../memory/slice";
import { hardwareThreads } from "./machine";
import { Window, windowOf } from "./window";

const LOG_BYTES = Log.Records * RecordField.Bytes;
let logs: usize = 0;
let isLogging = false;

/** Empties the logs. The host must stop them before they overflow. */
export function startLogs(): void {
  if (logs === 0) logs = (heap.alloc(hardwareThreads * LOG_BYTES + RecordField.Bytes) + 31) & ~31;
  isLogging = true;
  for (let thread = 0; thread < hardwareThreads; thread++) {
    const window = windowOf(thread);
    window.logEnd = logAddress(thread);
    window.unloggedAddress = window.cursorAddress;
  }
}

export function stopLogs(): void {
  isLogging = false;
}

export function logAddress(thread: i32): usize {
  return logs + thread * LOG_BYTES;
}

export function loggedRecords(thread: i32): i32 {
  return i32(windowOf(thread).logEnd - logAddress(thread)) / RecordField.Bytes;
}

export function logFetchedRecords(window: Window): void {
  if (!isLogging) return;
  const bytes = window.cursorAddress - window.unloggedAddress;
  memory.copy(window.logEnd, window.unloggedAddress, bytes);
  window.logEnd += bytes;
  window.unloggedAddress = window.cursorAddress;
}
