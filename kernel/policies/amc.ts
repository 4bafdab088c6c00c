// Adaptive mixed criticality: fixed priorities, and no lo-job runs in HI mode. Its test is in tasksets/analysis.
import { startModes } from "rmtp/modes";

export { onEnd, onRelease, onSlot, quietTicks, shed } from "rmtp/modes";
export { rank, rankUntil } from "./fp";

export function start(): bool {
  startModes();
  return true;
}
