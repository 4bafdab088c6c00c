import { readSignal, writeSignal } from "rmtp";

export { prepare, result } from "rmtp";

let integral: f64 = 0;
export function run(): void {
  const error = 1 - readSignal(0);
  integral += 0.05 * error;
  writeSignal(4 * error + integral);
}
