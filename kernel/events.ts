// The sending side of bench/kernel/protocol.ts, which says what each signal carries.
import { emit } from "./hardware";
import { Task } from "./task";

export const enum Signal {
  Tick,
  Phase,
  Operand,
  Release,
  Overrun,
  Run,
  Preempt,
  Shortfall,
  Finish,
  Miss,
  Exceed,
  Trap,
  Drop,
}

export const enum Phase {
  Release,
  FindDrop,
  Selection,
  Dispatch,
  Idle,
}

export function report(signal: Signal, task: Task, value: i32): void {
  emit(signal | (i32(task.index) << 8), value);
}
