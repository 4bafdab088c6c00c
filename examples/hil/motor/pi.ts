/** A PI controller for a supply of 24 V. Its integral is a signal, so that it outlasts a job that is stopped midway. */
import { readSignal, writeSignal } from "rmtp";

export { prepare, result } from "rmtp";

export function run(): void {
  const error = readSignal(0) - readSignal(1);
  const integral = readSignal(2) + 0.02 * error;
  writeSignal(max<f64>(-24, min<f64>(24, 0.25 * error + integral)));
  writeSignal(integral);
}
