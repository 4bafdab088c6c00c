/** What every system call shares: the shape of a handler, and the two ways in which it can fail. */
import type { Context } from "../../core/context.js";

/** Handlers by name. Each gets as many unsigned words as it has parameters; returning nothing gives the guest 0. */
export type CallTable = Readonly<Record<string, ((...words: number[]) => number) | ((...words: number[]) => void)>>;

/** Error numbers as MIPS Linux has them; those above 34 differ from other processors'. */
const ERRNO = {
  EPERM: 1,
  ENOENT: 2,
  EIO: 5,
  EBADF: 9,
  ENOMEM: 12,
  EACCES: 13,
  EFAULT: 14,
  EEXIST: 17,
  EXDEV: 18,
  ENODEV: 19,
  ENOTDIR: 20,
  EISDIR: 21,
  EINVAL: 22,
  EMFILE: 24,
  ENOTTY: 25,
  EFBIG: 27,
  ENOSPC: 28,
  ESPIPE: 29,
  EROFS: 30,
  EPIPE: 32,
  ERANGE: 34,
  ENAMETOOLONG: 78,
  EOVERFLOW: 79,
  ENOSYS: 89,
  ELOOP: 90,
  ENOTEMPTY: 93,
} as const;

/** Fails the call; the guest sees the error number and goes on. */
export function fail(code: keyof typeof ERRNO): never {
  throw Object.assign(new Error(code), { code, syscall: "guest" });
}

/** The error number for what `fail` or the host's file system threw; undefined for any other error. */
export function errorNumber(error: unknown): number | undefined {
  const { code, syscall } = error as NodeJS.ErrnoException;
  return syscall === undefined ? undefined : (ERRNO[code as keyof typeof ERRNO] ?? ERRNO.EIO);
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
