/** The host's end of the event port. kernel/signals.ts says what the words mean. */

/** The parts of the kernel's work in a tick, as kernel/events.ts numbers them. It sleeps from "idle" until the next tick. */
export const PHASES = ["release", "findDrop", "selection", "dispatch", "idle", "preparation"] as const;
export type Phase = (typeof PHASES)[number];

/** Takes the two words of the kernel's `emit`. */
export interface EventSink {
  accept(header: number, value: number): void;
}
