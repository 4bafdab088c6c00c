/** What every system call shares: the shape of a handler, and the two ways in which it can fail. */
import type { Context } from "../../core/context.js";

/** Handlers by name. Each gets as many unsigned words as it has parameters; returning nothing gives the guest 0. */
export type CallTable = Readonly<Record<string, ((...words: number[]) => number) | ((...words: number[]) => void)>>;

/** Error numbers as MIPS Linux has them; those above 34 differ from other processors'. */
const ERRNO = {
  EPERM: 1,
  ENOENT: 2,
  ESRCH: 3,
  EIO: 5,
  ENXIO: 6,
  EBADF: 9,
  EAGAIN: 11,
  ENOMEM: 12,
  EACCES: 13,
  EFAULT: 14,
  EBUSY: 16,
  EEXIST: 17,
  EXDEV: 18,
  ENODEV: 19,
  ENOTDIR: 20,
  EISDIR: 21,
  EINVAL: 22,
  ENFILE: 23,
  EMFILE: 24,
  ENOTTY: 25,
  ETXTBSY: 26,
  EFBIG: 27,
  ENOSPC: 28,
  ESPIPE: 29,
  EROFS: 30,
  EMLINK: 31,
  EPIPE: 32,
  ERANGE: 34,
  EDEADLK: 45,
  ENAMETOOLONG: 78,
  EOVERFLOW: 79,
  ENOSYS: 89,
  ELOOP: 90,
  ENOTEMPTY: 93,
  ENOTSOCK: 95,
  ENOTSUP: 122,
  ETIMEDOUT: 145,
} as const;

export type ErrorName = keyof typeof ERRNO;

/** Fails the call; the guest sees the error number and goes on. */
export function fail(code: ErrorName): never {
  throw Object.assign(new Error(code), { code, syscall: "guest" });
}

/** What `fail` or the host's file system threw; undefined for any other error. */
export function errorName(error: unknown): ErrorName | undefined {
  const { code = "", syscall } = error as { code?: string; syscall?: string };
  if (syscall === undefined) return undefined;
  return code in ERRNO ? (code as ErrorName) : "EIO";
}

export function errorNumber(name: ErrorName): number {
  return ERRNO[name];
}

/** Fails the call if `flags` has a bit that is not `known`. */
export function checkFlags(flags: number, known: number): void {
  if (flags & ~known) fail("EINVAL");
}

/** A signed 64-bit argument. No file or sleep is so long that a number cannot hold it. */
export function wide(low: number, high: number): number {
  const value = (high | 0) * 2 ** 32 + low;
  return Number.isSafeInteger(value) ? value : fail("EINVAL");
}

export function notNegative(value: number): number {
  return value < 0 ? fail("EINVAL") : value;
}

/** Thrown by a handler to stop the guest with a fault. */
export class GuestStop extends Error {
  constructor(cause: string, remedy?: string) {
    super(remedy === undefined ? cause : `${cause}; ${remedy}`);
  }
}

/** Makes `serve` the context's handler of system calls. */
export function serveSystemCalls(context: Context, serve: () => void): void {
  context.onSystemCall = () => {
    try {
      serve();
    } catch (error) {
      if (!(error instanceof GuestStop)) throw error;
      context.raise(error.message);
    }
  };
}

/** A guest has one thread and is sent no signals, so nothing could end a wait without a time limit. */
export function waitForEver(what: string): never {
  throw new GuestStop(`the guest waits for ${what}, which can never come`, "it is alone, so give the wait a timeout");
}
