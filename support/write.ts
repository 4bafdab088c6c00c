/** The one place that writes files. A write that fails is an error, and leaves the old file as it was. */
import * as fs from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { InputError } from "../emulator/input-error.js";
import { log } from "./log.js";

const RETRY_MS = 2;
/** Paths that stand for a descriptor of this process, whatever that leads to. */
const DESCRIPTOR_PATH = /^\/(?:dev\/(stdout|stderr)|(?:dev|proc\/self)\/fd\/(\d+))$/;

const REMEDIES: Readonly<Record<string, string>> = {
  ENOSPC: "free some space",
  EDQUOT: "free some space",
  EFBIG: "raise the limit on a file's size (ulimit -f)",
  EPIPE: "keep its reader open to the end",
};

export function cannotWrite(path: string, error: unknown): Error {
  if (error instanceof InputError) return error;
  const { code = (error as Error).message } = error as NodeJS.ErrnoException;
  return new InputError(`${path}: cannot be written (${code}); ${REMEDIES[code] ?? "choose another path"}`);
}

/** A pipe may have been left non-blocking by whoever shares it. */
export function blocking(transfer: () => number): number {
  for (;;) {
    try {
      return transfer();
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MS);
    }
  }
}

/** One write may take only a part; the next then says why. */
export function writeAll(descriptor: number, content: string | Uint8Array): void {
  const bytes = typeof content === "string" ? Buffer.from(content) : content;
  for (let done = 0; done < bytes.length; ) done += blocking(() => fs.writeSync(descriptor, bytes, done));
}

/** A pipe, a device or one of our own descriptors: it is written to, and never replaced. */
export function isStream(path: string): boolean {
  return DESCRIPTOR_PATH.test(resolve(path)) || fs.statSync(path, { throwIfNoEntry: false })?.isFile() === false;
}

/** Where the links in a path lead, even if nothing is there yet. */
export function realTarget(path: string): string {
  if (fs.existsSync(path)) return fs.realpathSync(path);
  const place = join(realTarget(dirname(path)), basename(path));
  const isLink = fs.lstatSync(place, { throwIfNoEntry: false })?.isSymbolicLink();
  return isLink ? realTarget(resolve(dirname(place), fs.readlinkSync(place))) : place;
}

export function temporaryPathIn(folder: string): string {
  return join(folder, `.rmtp-${process.pid}-${Math.random().toString(36).slice(2)}.tmp`);
}

/** An open file, and what to do with it once all was written or a write has failed. */
interface Destination {
  readonly descriptor: number;
  keep(): void;
  undo(): void;
}

/** What was written to it cannot be taken back. */
function direct(descriptor: number): Destination {
  return { descriptor, keep: () => fs.closeSync(descriptor), undo: () => fs.close(descriptor, () => {}) };
}

function openStream(path: string): Destination {
  const [isOurs, name, number] = DESCRIPTOR_PATH.exec(resolve(path)) ?? [];
  if (!isOurs) return direct(fs.openSync(path, "w"));
  const descriptor = { stdout: 1, stderr: 2 }[name as string] ?? Number(number);
  return { descriptor, keep() {}, undo() {} };
}

/** A new file with the permissions and, where we may give it away, the owner of the one that it replaces. */
function createLike(path: string, old: fs.Stats | undefined): number {
  const descriptor = fs.openSync(path, "w", old?.mode);
  try {
    if (old) fs.fchmodSync(descriptor, old.mode);
    if (old) fs.fchownSync(descriptor, old.uid, old.gid);
  } catch {
    // Only root may change an owner, and some file systems have no permissions.
  }
  return descriptor;
}

/** The new file takes the old one's place once it is whole. */
function openBeside(target: string, old: fs.Stats | undefined): Destination {
  const temporary = temporaryPathIn(dirname(target));
  const descriptor = createLike(temporary, old);
  return {
    descriptor,
    keep() {
      // A network disk may report a failed write only now.
      if (old) fs.fsyncSync(descriptor);
      fs.closeSync(descriptor);
      fs.renameSync(temporary, target);
    },
    undo() {
      fs.rmSync(temporary, { force: true });
      fs.close(descriptor, () => {});
    },
  };
}

/** The new file grows in its own place, so a killed run leaves all that it had done. The old one waits beside it. */
function openInPlace(target: string, old: fs.Stats | undefined): Destination {
  let aside = old?.size ? `${target}.previous` : undefined;
  while (aside !== undefined && fs.existsSync(aside)) aside += "~";
  if (aside !== undefined) fs.renameSync(target, aside);
  const descriptor = createLike(target, old);
  return {
    descriptor,
    keep() {
      fs.closeSync(descriptor);
      if (aside !== undefined) fs.rmSync(aside);
    },
    undo() {
      if (aside !== undefined) fs.renameSync(aside, target);
      fs.close(descriptor, () => {});
    },
  };
}

function openAtEnd(target: string): Destination {
  return direct(fs.openSync(target, "a"));
}

const WAYS = { whole: openBeside, growing: openInPlace, appended: openAtEnd };

export class OutputFile {
  private destination: Destination | undefined;

  /** Makes the folder too. */
  constructor(
    private readonly path: string,
    way: keyof typeof WAYS,
  ) {
    this.attempt(() => {
      if (isStream(path)) this.destination = openStream(path);
      else {
        const target = realTarget(resolve(path));
        fs.mkdirSync(dirname(target), { recursive: true });
        this.destination = WAYS[way](target, fs.statSync(target, { throwIfNoEntry: false }));
      }
    });
  }

  /** After a failure it does nothing. */
  write(content: string | Uint8Array): void {
    this.attempt(() => this.destination && writeAll(this.destination.descriptor, content));
  }

  close(): void {
    this.attempt(() => this.destination?.keep());
    if (this.destination) log.info({ path: this.path }, "wrote a file");
    this.destination = undefined;
  }

  /** Unless it has been closed: gives the new content up, and puts an old file back. */
  abandon(): void {
    this.destination?.undo();
    this.destination = undefined;
  }

  private attempt(action: () => unknown): void {
    try {
      action();
    } catch (error) {
      this.abandon();
      throw cannotWrite(this.path, error);
    }
  }
}

export function writeOutputFile(path: string, content: string | Uint8Array): void {
  const file = new OutputFile(path, "whole");
  file.write(content);
  file.close();
}

export function writeJsonFile(path: string, document: unknown): void {
  writeOutputFile(path, `${JSON.stringify(document, null, 2)}\n`);
}
