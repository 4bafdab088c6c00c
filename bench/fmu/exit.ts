/** How a child process ended. */
import type { ChildProcess } from "node:child_process";

export interface Exit {
  readonly hasFailed: boolean;
  /** Such as "exited with status 3". */
  readonly text: string;
}

export function whenExited(child: ChildProcess): Promise<Exit> {
  return new Promise((resolve) =>
    child.once("exit", (status, signal) =>
      resolve({ hasFailed: status !== 0, text: signal ? `was killed by ${signal}` : `exited with status ${status}` }),
    ),
  );
}
