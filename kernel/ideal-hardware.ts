// No part of the kernel: the ideal engine's side of hardware.ts. It is WebAssembly because a call into JavaScript
// costs as much as the scheduling around it. The kernel ends every job itself there, so the threads have nothing to do.

/** Hands `words` logged words, from `address` on, to the host. */
declare function takeEvents(address: usize, words: i32): void;

const LOG_WORDS = 2048;
const LOG = memory.data(LOG_WORDS * sizeof<i32>());
let loggedWords = 0;

export function emit(header: i32, value: i32): void {
  const address = LOG + loggedWords * sizeof<i32>();
  store<i32>(address, header);
  store<i32>(address, value, sizeof<i32>());
  loggedWords += 2;
  if (loggedWords === LOG_WORDS) flush();
}

export function flush(): void {
  const words = loggedWords;
  loggedWords = 0;
  takeEvents(LOG, words);
}

/** No time passes, so there is nothing to wait for. */
export function waitTick(): i32 {
  return 0;
}

export function contextState(_context: i32): i32 {
  return 0;
}

export function runThread(_thread: i32): void {}
export function stopThread(_thread: i32): void {}
export function swapThread(_thread: i32, _context: i32): void {}
export function resetContext(_context: i32): void {}
export function setPriority(_thread: i32, _priority: i32): void {}
export function setTargetIpc(_thread: i32, _ipcIn1024ths: i32): void {}
