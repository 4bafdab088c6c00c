/** A guest's file descriptors. */
import { fail } from "./call.js";
import { OpenFlag } from "./file-system.js";
import type { OpenFile, Reader, Writer } from "./open-file.js";

export interface StandardStreams {
  /** Gives no bytes once the input has ended. */
  readonly input: Reader;
  readonly output: Writer;
  readonly error: Writer;
}

export const MAX_DESCRIPTORS = 256;

export class FileTable {
  /** The guest may lower it. */
  limit = MAX_DESCRIPTORS;
  /** Kept for the guest to read back; nothing is ever executed. */
  readonly closesOnExec: boolean[] = [];
  private readonly files: (OpenFile | undefined)[] = [];

  has(descriptor: number): boolean {
    return this.files[descriptor] !== undefined;
  }

  /** Also a descriptor of O_PATH, which only names its file. */
  getAny(descriptor: number): OpenFile {
    return this.files[descriptor] ?? fail("EBADF");
  }

  get(descriptor: number): OpenFile {
    const file = this.getAny(descriptor);
    return file.flags & OpenFlag.PathOnly ? fail("EBADF") : file;
  }

  all(): OpenFile[] {
    return this.files.filter((file) => file !== undefined);
  }

  lowestFree(first = 0): number {
    for (let descriptor = first; descriptor < this.limit; descriptor++) {
      if (!this.has(descriptor)) return descriptor;
    }
    return fail("EMFILE");
  }

  /** Closes whatever else the descriptor stood for. */
  put(descriptor: number, file: OpenFile, closesOnExec = false): number {
    if (descriptor >= this.limit) fail("EBADF");
    if (this.has(descriptor) && this.files[descriptor] !== file) this.close(descriptor);
    this.files[descriptor] = file;
    this.closesOnExec[descriptor] = closesOnExec;
    return descriptor;
  }

  close(descriptor: number): void {
    const file = this.getAny(descriptor);
    this.files[descriptor] = undefined;
    if (!this.files.includes(file)) file.contents.close();
  }

  closeAll(): void {
    for (const [descriptor, file] of this.files.entries()) if (file) this.close(descriptor);
  }
}
