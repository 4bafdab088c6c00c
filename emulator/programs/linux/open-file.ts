/** What a file descriptor stands for. Its duplicates share it, with its position and its flags. */
import { fail, notNegative } from "./call.js";
import { type Contents, type FileStatus, FileType, OpenFlag, typeOf } from "./file-system.js";

export type Reader = (lengthBytes: number) => Uint8Array;
export type Writer = (bytes: Uint8Array) => void;

export interface FolderEntry {
  readonly name: string;
  /** Undefined if the host would not tell. */
  readonly status?: FileStatus;
}

export const enum Whence {
  Start,
  Current,
  End,
  Data,
  Hole,
}

const MAX_ADVICE = 5;

/** Told of each write to a regular file, so that its shared mappings can follow. */
export type WriteObserver = (identity: string, position: number, bytes: Uint8Array) => void;

export class OpenFile {
  readonly type: FileType;
  readonly identity: string;
  /** Where the next read or write goes; in a folder, it counts entries. */
  position = 0;
  /** A folder's entries, as they were when it was last read from its start. */
  entries?: readonly FolderEntry[];
  /** What `flock` holds. */
  lock?: "shared" | "exclusive";

  constructor(
    readonly contents: Contents,
    public flags: number,
    private readonly onWrite: WriteObserver,
    /** Of a file of the host's. It follows the guest's renaming, and is undefined once the file is removed. */
    public path?: string,
  ) {
    const status = contents.status();
    this.type = typeOf(status) as FileType;
    this.identity = status.identity;
  }

  get isReadable(): boolean {
    return !(this.flags & (OpenFlag.PathOnly | OpenFlag.WriteOnly));
  }

  get isWritable(): boolean {
    const access = this.flags & OpenFlag.AccessMask;
    return access === OpenFlag.WriteOnly || access === OpenFlag.ReadWrite;
  }

  /** Fails as a transfer would, before its buffer is looked at. */
  check(direction: "read" | "write", position?: number): void {
    if (position !== undefined && this.type === FileType.Pipe) fail("ESPIPE");
    if (!(direction === "read" ? this.isReadable : this.isWritable)) fail("EBADF");
    if (this.type === FileType.Folder) fail("EISDIR");
  }

  /** Without a `position` of its own it uses the file's, and moves that on. */
  read(lengthBytes: number, position?: number): Uint8Array {
    if (this.type !== FileType.Regular) return this.contents.read(lengthBytes);
    const bytes = this.contents.read(lengthBytes, position ?? this.position);
    if (position === undefined) this.position += bytes.length;
    return bytes;
  }

  /** As in Linux, O_APPEND wins even over a `position`. */
  write(bytes: Uint8Array, position?: number): void {
    if (bytes.length === 0) return;
    const isRegular = this.type === FileType.Regular;
    const start = !isRegular || this.flags & OpenFlag.Append ? undefined : (position ?? this.position);
    if (!Number.isSafeInteger((start ?? 0) + bytes.length)) fail("EFBIG");
    this.contents.write(bytes, start);
    if (!isRegular) return;
    const end = start === undefined ? this.contents.status().size : start + bytes.length;
    if (position === undefined) this.position = end;
    this.onWrite(this.identity, end - bytes.length, bytes);
  }

  seek(distance: number, whence: Whence): number {
    if (whence > Whence.Hole) fail("EINVAL");
    if (this.type === FileType.Pipe) fail("ESPIPE");
    if (this.type === FileType.Device) return 0;
    const size = whence >= Whence.End ? this.contents.status().size : 0;
    // Linux allows a file system to report no holes but the one at the end.
    if (whence >= Whence.Data && (distance < 0 || distance >= size)) fail("ENXIO");
    const position = [distance, this.position + distance, size + distance, distance, size][whence];
    this.position = Number.isSafeInteger(position) ? notNegative(position) : fail("EINVAL");
    return position;
  }

  /** Advice on how the file will be used is checked, and changes nothing. */
  advise(advice: number): void {
    if (this.type === FileType.Pipe) fail("ESPIPE");
    if (advice > MAX_ADVICE) fail("EINVAL");
  }

  truncate(sizeBytes: number): void {
    if (!this.isWritable || this.type !== FileType.Regular) fail("EINVAL");
    this.contents.truncate(sizeBytes);
  }
}
