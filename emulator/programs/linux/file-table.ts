/** A guest's file descriptors, and the way from a path to an open file. */
import { lstatSync } from "node:fs";
import { isAbsolute, join } from "node:path";
import { fail } from "./call.js";
import type { Grants } from "./grants.js";
import {
  type FileStatus,
  type OpenFile,
  OpenFlag,
  openHostFile,
  openStream,
  type Reader,
  type Writer,
} from "./open-file.js";

export interface StandardStreams {
  /** Gives no bytes once the input has ended. */
  readonly input: Reader;
  readonly output: Writer;
  readonly error: Writer;
}

/** Stands for the working directory where a call takes a folder's descriptor. */
export const WORKING_DIRECTORY = -100 >>> 0;
export const MAX_DESCRIPTORS = 256;

export class FileTable {
  private readonly files: (OpenFile | undefined)[];
  private readonly devices: ReadonlyMap<string, OpenFile>;

  constructor(
    readonly grants: Grants,
    streams: StandardStreams,
    randomBytes: Reader,
  ) {
    const standard = [
      openStream(streams.input, undefined),
      openStream(undefined, streams.output),
      openStream(undefined, streams.error),
    ];
    const discard = (): void => {};
    this.files = standard;
    this.devices = new Map([
      ["/dev/stdin", standard[0]],
      ["/dev/stdout", standard[1]],
      ["/dev/stderr", standard[2]],
      ["/dev/null", openStream(() => new Uint8Array(), discard)],
      ["/dev/zero", openStream((length) => new Uint8Array(length), discard)],
      ["/dev/random", openStream(randomBytes, discard)],
      ["/dev/urandom", openStream(randomBytes, discard)],
    ]);
  }

  get(descriptor: number): OpenFile {
    return this.files[descriptor] ?? fail("EBADF");
  }

  /** `path` as seen from the folder that `folder` has open. */
  locate(folder: number, path: string): string {
    if (path === "") fail("ENOENT");
    if (folder === WORKING_DIRECTORY || isAbsolute(path)) return path;
    return join(this.get(folder).path ?? fail("ENOTDIR"), path);
  }

  open(path: string, flags: number, mode: number): number {
    const descriptor = this.lowestFree(0);
    const use = flags & (OpenFlag.AccessMask | OpenFlag.Create | OpenFlag.Truncate) ? "write" : "read";
    const resolve = flags & (OpenFlag.NoFollow | OpenFlag.Exclusive) ? "entry" : "target";
    this.files[descriptor] = this.devices.get(path) ?? openHostFile(this.grants[resolve](path, use), flags, mode);
    return descriptor;
  }

  status(path: string, followsLink: boolean): FileStatus {
    return this.devices.get(path)?.status() ?? lstatSync(this.grants[followsLink ? "target" : "entry"](path, "read"));
  }

  lowestFree(first: number): number {
    for (let descriptor = first; descriptor < MAX_DESCRIPTORS; descriptor++) {
      if (!this.files[descriptor]) return descriptor;
    }
    return fail("EMFILE");
  }

  duplicate(descriptor: number, copy: number): number {
    const file = this.get(descriptor);
    if (copy >= MAX_DESCRIPTORS) fail("EBADF");
    if (this.files[copy] && this.files[copy] !== file) this.close(copy);
    this.files[copy] = file;
    return copy;
  }

  close(descriptor: number): void {
    const file = this.get(descriptor);
    this.files[descriptor] = undefined;
    if (!this.files.includes(file)) file.close();
  }

  closeAll(): void {
    for (const [descriptor, file] of this.files.entries()) if (file) this.close(descriptor);
  }
}
