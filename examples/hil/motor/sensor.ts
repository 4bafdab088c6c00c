/** Reads the speed as an encoder gives it: in whole steps. */
import { readSignal, writeSignal } from "rmtp";

export { prepare, result } from "rmtp";

const STEP: f64 = 0.25;

export function run(): void {
  writeSignal(STEP * nearest(readSignal(0) / STEP));
}
