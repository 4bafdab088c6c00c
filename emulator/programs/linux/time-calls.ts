/** Every clock is the emulated one, and starts at 0. Sleeping moves the guest's clocks on, and takes no cycles. */
import type { CallTable } from "./call.js";
import type { GuestMemory } from "./guest-memory.js";

const NANOSECONDS = 1e9;
const TIMES_TICKS_PER_SECOND = 100;
const ABSOLUTE_TIME = 1;
/** The clocks of the process's and the thread's processor time, which stand still during sleep. */
const PROCESSOR_CLOCKS = [2, 3];

export function timeCalls(memory: GuestMemory, runningSeconds: () => number, clockHz: number): CallTable {
  let sleptSeconds = 0;
  const seconds = (clock = 0): number => runningSeconds() + (PROCESSOR_CLOCKS.includes(clock) ? 0 : sleptSeconds);
  const split = (time: number, parts: number): number[] => [Math.floor(time), Math.floor((time % 1) * parts)];
  const resolution = split(1 / Math.min(clockHz, NANOSECONDS), NANOSECONDS);
  const sleep = (flags: number, request: number, fieldBytes: number): void => {
    const time = memory.word(request) + memory.word(request + fieldBytes) / NANOSECONDS;
    sleptSeconds += flags & ABSOLUTE_TIME ? Math.max(0, time - seconds()) : time;
  };
  return {
    clock_gettime: (clock, address) => memory.writeWords(address, split(seconds(clock), NANOSECONDS)),
    clock_gettime64: (clock, address) => memory.writeLongs(address, split(seconds(clock), NANOSECONDS)),
    clock_getres: (_clock, address) => memory.writeWords(address, resolution),
    clock_getres_time64: (_clock, address) => memory.writeLongs(address, resolution),
    gettimeofday: (address) => memory.writeWords(address, split(seconds(), 1e6)),
    time(address) {
      memory.writeWords(address, [seconds()]);
      return Math.floor(seconds());
    },
    times(address) {
      memory.writeWords(address, [runningSeconds() * TIMES_TICKS_PER_SECOND, 0, 0, 0]);
      return Math.floor(seconds() * TIMES_TICKS_PER_SECOND);
    },
    getrusage: (_who, address) => memory.writeWords(address, [...split(runningSeconds(), 1e6), ...Array(16).fill(0)]),
    nanosleep: (request) => sleep(0, request, 4),
    clock_nanosleep: (_clock, flags, request) => sleep(flags, request, 4),
    clock_nanosleep_time64: (_clock, flags, request) => sleep(flags, request, 8),
  };
}
