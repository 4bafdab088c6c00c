// What the kernel writes to the event port: a header and a value. The host reads this file too, as TypeScript.

/** The low byte of a header. The bits above it hold a task's index, where the signal concerns one. */
export const enum Signal {
  /** value: the tick that begins. */
  Tick,
  /** value: the phase that begins. */
  Phase,
  /** Ends a dispatch. value: its migrations. Its pre-emptions stand in place of a task's index. */
  Switches,
  /** value: a further operand of the next signal. */
  Operand,
  /** value: the ticks since the job that is released next arrived. Left out if it arrived just now. */
  Age,
  /** value: the hardware thread. These two are left out unless the host asks for them. */
  Run,
  Preempt,
  /** value: the job's budget. Operand: its input size. */
  Release,
  /** value: ticks above C(l). */
  Overrun,
  /** value: slots that dropping cannot free for this task's overrun. */
  Shortfall,
  /** The job has missed its deadline, and goes on. */
  Late,
  /** This and the following end a job. value: the ticks that it ran. */
  Finish,
  Miss,
  Exceed,
  Trap,
  /** Operands: the overrunning task, slots needed, slots freed. */
  Drop,
}

export const SIGNAL_BITS = 8;
export const SIGNAL_MASK = (1 << SIGNAL_BITS) - 1;
