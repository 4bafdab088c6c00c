// All that the kernel knows of the machine. On the emulator each of these is one instruction.
// Context 0 and thread 0 are the kernel's; task i is context i + 1.

export const enum ContextState {
  Unfinished,
  Finished,
  Trapped,
}

export const CONTEXT_CACHE = -1;

/** Sleeps until the timer fires, and gives the tick's number. */
export declare function waitTick(): i32;
/** Sleeps until the timer is this many cycles from firing. */
export declare function waitLead(cycles: i32): void;
/** Brings the line at one of the kernel's addresses into the instruction cache. */
export declare function fillCode(address: u32): void;
/** Takes the next job's n from the mailbox. */
export declare function inputSize(context: i32): i32;
/** A context for which the release device has a request that was made by `tick`, or 0. It tells of each one once. */
export declare function nextRequest(tick: i32): i32;
/** Takes the context's oldest request from the device, and gives the ticks since its job arrived. */
export declare function takeRequest(context: i32, tick: i32): i32;
export declare function runThread(thread: i32): void;
export declare function stopThread(thread: i32): void;
/** The thread must be stopped. With CONTEXT_CACHE for a thread, the context only comes that far. */
export declare function swapThread(thread: i32, context: i32): void;
/** Makes a fresh job for the n last taken. The context must not be running. */
export declare function resetContext(context: i32): void;
/** A thread stops by itself when its context finishes or traps. */
export declare function contextState(context: i32): ContextState;
export declare function setPriority(thread: i32, priority: i32): void;
export declare function setTargetIpc(thread: i32, ipcIn1024ths: i32): void;
export declare function emit(header: i32, value: i32): void;
