/** A low-pass filter. Its state is its own output, which it reads back. */
import { readSignal, writeSignal } from "rmtp";

export { prepare, result } from "rmtp";

export function run(): void {
  writeSignal(0.7 * readSignal(0) + 0.3 * readSignal(1));
}
