/** A thread of the FMU's process. If rmtp is killed, this cleans up, even while the FMU hangs on the main thread. */
import { rmSync } from "node:fs";
import { workerData } from "node:worker_threads";

const POLL_MS = 250;
const { folder, parentId } = workerData as { folder: string; parentId: number };

function isParentAlive(): boolean {
  try {
    // An orphan gets another parent, except on Windows. Signal 0 only asks whether the process exists.
    return process.ppid === parentId && process.kill(parentId, 0);
  } catch {
    return false;
  }
}

setInterval(() => {
  if (isParentAlive()) return;
  try {
    rmSync(folder, { recursive: true, force: true });
  } finally {
    process.kill(process.pid, "SIGKILL");
  }
}, POLL_MS);
