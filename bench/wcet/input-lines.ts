/** The files that stand for {input}: the first n lines of the user's file, byte for byte. */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, sep } from "node:path";
import { InputError } from "../../emulator/input-error.js";
import { readBytes } from "../../support/read-text.js";
import { cannotWrite, writeOutputFile } from "../../support/write.js";

/** A program's arguments lie on its stack. Slashes pad each path to this, so that TMPDIR changes no cycles. */
const PATH_BYTES = 128;
const [LINE_FEED, CARRIAGE_RETURN] = [10, 13];

export class InputLines {
  private readonly bytes: Uint8Array;
  /** `ends[n]` is the length in bytes of the first n lines. */
  private readonly ends = [0];
  private readonly written = new Set<number>();
  private folder?: string;

  constructor(private readonly path: string) {
    const bytes = readBytes(path);
    if (/^(\xff\xfe|\xfe\xff)/.test(bytes.toString("latin1", 0, 2))) {
      throw new InputError(`${path}: is UTF-16, and the program would get its bytes as they are; save it as UTF-8`);
    }
    const ending = bytes.includes(LINE_FEED) ? LINE_FEED : CARRIAGE_RETURN;
    for (let end = 0; end < bytes.length; ) {
      const found = bytes.indexOf(ending, end);
      end = found < 0 ? bytes.length : found + 1;
      this.ends.push(end);
    }
    if (this.count === 0) throw new InputError(`${path}: the file is empty; give one with content`);
    this.bytes = bytes;
  }

  get count(): number {
    return this.ends.length - 1;
  }

  fileOf(n: number): string {
    if (n > this.count) {
      throw new InputError(`${this.path}: has ${this.count} lines, and n goes up to ${n}; lower --sizes, or add lines`);
    }
    try {
      this.folder ??= mkdtempSync(join(tmpdir(), "rmtp-input-"));
    } catch (error) {
      throw cannotWrite(tmpdir(), error);
    }
    const padding = Math.max(1, PATH_BYTES - Buffer.byteLength(this.folder + n));
    const file = this.folder + sep.repeat(padding) + n;
    if (!this.written.has(n)) writeOutputFile(file, this.bytes.subarray(0, this.ends[n]));
    this.written.add(n);
    return file;
  }

  removeFiles(): void {
    if (this.folder !== undefined) rmSync(this.folder, { recursive: true, force: true });
  }
}
