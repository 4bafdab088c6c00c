/** `--machine paper`: a machine that `rmtp calibrate` fitted to examples/calibration/paper.csv. docs/calibration.md has the method. */
import { DEFAULT_MACHINE, type Machine } from "./machine.js";

export const PAPER_MACHINE_NAME = "paper";

export const PAPER_CALIBRATION: Partial<Machine> = { memoryLatencyCycles: 200, fetchWidth: 2, busBytesPerCycle: 1 };

export const PAPER_MACHINE: Machine = Object.freeze({ ...DEFAULT_MACHINE, ...PAPER_CALIBRATION });

export const PAPER_MACHINE_NOTE =
  "The paper machine is calibrated to the paper's two numbers, A and B: agreement with them is by construction, and " +
  "is no validation.";

/** The note, if this machine has the paper machine's timing. */
export function calibrationNote(machine: Machine): string | undefined {
  const isPaper = Object.entries(PAPER_CALIBRATION).every(([name, value]) => machine[name as keyof Machine] === value);
  return isPaper ? PAPER_MACHINE_NOTE : undefined;
}
