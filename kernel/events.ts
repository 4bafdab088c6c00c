import { emit } from "./hardware";
import { SIGNAL_BITS, Signal } from "./signals";
import { Task } from "./task";

export const enum Phase {
  Release,
  FindDrop,
  Selection,
  Dispatch,
  Idle,
  /** Between dispatch and the timer: work for the next tick. */
  Preparation,
}

export function report(signal: Signal, task: Task, value: i32): void {
  emit(signal | (i32(task.index) << SIGNAL_BITS), value);
}
