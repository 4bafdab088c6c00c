/** System calls on clocks. Every clock is the emulated one. */
import { type CallTable, fail, GuestStop } from "./call.js";
import { type Clocks, SECOND } from "./clocks.js";
import type { GuestMemory } from "./guest-memory.js";
import { PROCESS_ID } from "./identity.js";

/** Of `times`, and of the auxiliary vector's AT_CLKTCK. */
export const CLOCK_TICKS_PER_SECOND = 100;
export const MICROSECOND = 1000n;
const ABSOLUTE_TIME = 1;
/** The real-time, monotonic, boot and atomic clocks, with their raw, coarse and alarm forms. */
const WALL_CLOCKS = [0, 1, 4, 5, 6, 7, 8, 9, 11];
const [PROCESS_CLOCK, THREAD_CLOCK] = [2, 3];
/** The thread's, the raw and the coarse clocks. */
const SLEEPLESS_CLOCKS = [THREAD_CLOCK, 4, 5, 6];
const USAGE_OF = { self: 0, thread: 1, children: -1 >>> 0 };
const USAGE_WORDS = 18;
const PROFILING_TIMER = 2;

/** The fields of a `timespec` have 4 bytes in the older calls, and 8 in those whose names end in 64. */
export type FieldBytes = 4 | 8;

/** A `timespec` or, with a `unit` of a microsecond, a `timeval`. */
export function readTime(memory: GuestMemory, address: number, fieldBytes: FieldBytes, unit = 1n): bigint {
  const record = memory.read(address, 2 * fieldBytes);
  const seconds = fieldBytes === 4 ? BigInt(record.readInt32LE()) : record.readBigInt64LE();
  const fraction = BigInt(record.readInt32LE(fieldBytes)) * unit;
  // As in Linux's `select`, microseconds may add up to more than a second.
  const isValid = seconds >= 0n && fraction >= 0n && (fraction < SECOND || unit !== 1n);
  return isValid ? seconds * SECOND + fraction : fail("EINVAL");
}

export function writeTime(memory: GuestMemory, address: number, fieldBytes: FieldBytes, time: bigint, unit = 1n): void {
  const fields = [time / SECOND, (time % SECOND) / unit];
  if (fieldBytes === 8) memory.writeLongs(address, fields);
  else memory.writeWords(address, fields.map(Number));
}

/** True for the clocks of processor time. Fails for a clock that does not exist. */
function isProcessorClock(clock: number): boolean {
  if (WALL_CLOCKS.includes(clock)) return false;
  // clock_getcpuclockid gives a process's ID, inverted, above three bits. Of those, 3 stands for a device's clock.
  const isOwn = (clock | 0) < 0 && [0, PROCESS_ID].includes(~clock >> 3) && (clock & 3) !== 3;
  return isOwn || clock === PROCESS_CLOCK || clock === THREAD_CLOCK || fail("EINVAL");
}

export function timeCalls(memory: GuestMemory, clocks: Clocks, warn: (message: string) => void): CallTable {
  const ticks = (time: bigint): number => Number((time * BigInt(CLOCK_TICKS_PER_SECOND)) / SECOND);
  const get = (fieldBytes: FieldBytes) => (clock: number, address: number) =>
    writeTime(memory, address, fieldBytes, isProcessorClock(clock) ? clocks.running() : clocks.now());
  const resolution = (fieldBytes: FieldBytes) => (clock: number, address: number) => {
    isProcessorClock(clock);
    if (address !== 0) writeTime(memory, address, fieldBytes, clocks.resolution);
  };
  const sleep = (fieldBytes: FieldBytes) => (clock: number, flags: number, request: number) => {
    if (SLEEPLESS_CLOCKS.includes(clock)) fail("ENOTSUP");
    // Processor time stands still while the only thread sleeps.
    if (isProcessorClock(clock)) fail("EINVAL");
    clocks.sleep(readTime(memory, request, fieldBytes), (flags & ABSOLUTE_TIME) !== 0);
  };
  return {
    clock_gettime: get(4),
    clock_gettime64: get(8),
    clock_getres: resolution(4),
    clock_getres_time64: resolution(8),
    clock_nanosleep: sleep(4),
    clock_nanosleep_time64: sleep(8),
    nanosleep: (request) => clocks.sleep(readTime(memory, request, 4)),
    gettimeofday(address, zone) {
      if (address !== 0) writeTime(memory, address, 4, clocks.now(), MICROSECOND);
      if (zone !== 0) memory.writeWords(zone, [0, 0]);
    },
    time(address) {
      const seconds = Number(clocks.now() / SECOND);
      if (address !== 0) memory.writeWords(address, [seconds]);
      return seconds;
    },
    times(address) {
      if (address !== 0) memory.writeWords(address, [ticks(clocks.running()), 0, 0, 0]);
      return ticks(clocks.now());
    },
    getrusage(who, address) {
      if (!Object.values(USAGE_OF).includes(who)) fail("EINVAL");
      memory.writeWords(address, Array(USAGE_WORDS).fill(0));
      if (who !== USAGE_OF.children) writeTime(memory, address, 4, clocks.running(), MICROSECOND);
    },
    // A program built with -pg sets the profiling timer, and counts its calls well enough without.
    setitimer(timer, setting, oldSetting) {
      if (timer > PROFILING_TIMER) fail("EINVAL");
      if (setting !== 0 && readTime(memory, setting + 8, 4, MICROSECOND) > 0n) {
        if (timer !== PROFILING_TIMER) throw new GuestStop("timers are not supported", "wait with clock_nanosleep");
        warn("the guest's profiling timer never fires; use --profile");
      }
      if (oldSetting !== 0) memory.writeWords(oldSetting, [0, 0, 0, 0]);
    },
  };
}
