/** The host's files, for guests that are granted some. No other file leads from a guest to Node's file system. */
import * as fs from "node:fs";
import { fail } from "../../emulator/programs/linux/call.js";
import {
  type Contents,
  type FileStatus,
  type FileSystem,
  OpenFlag,
} from "../../emulator/programs/linux/file-system.js";

const IS_WINDOWS = process.platform === "win32";
const HOST_FLAGS = [
  [OpenFlag.WriteOnly, fs.constants.O_WRONLY],
  [OpenFlag.ReadWrite, fs.constants.O_RDWR],
  [OpenFlag.Append, fs.constants.O_APPEND],
  [OpenFlag.Synchronous, fs.constants.O_SYNC],
  [OpenFlag.NonBlocking, fs.constants.O_NONBLOCK],
  [OpenFlag.Create, fs.constants.O_CREAT],
  [OpenFlag.Truncate, fs.constants.O_TRUNC],
  [OpenFlag.Exclusive, fs.constants.O_EXCL],
];

/** To a guest, C:\data is /C:/data. */
function spell(path: string): string {
  return IS_WINDOWS ? path.replaceAll("\\", "/").replace(/^[a-z]:/i, (drive) => `/${drive.toUpperCase()}`) : path;
}

function onHost(path: string): Buffer {
  return Buffer.from(IS_WINDOWS ? path.replace(/^\/([A-Z]:)\/?/, "$1/") : path, "latin1");
}

function describe({ mode, size, nlink, dev, ino }: fs.BigIntStats): FileStatus {
  return { mode: Number(mode), size: Number(size), links: Number(nlink), identity: `${dev}:${ino}` };
}

function statusOf(descriptor: number): FileStatus {
  return describe(fs.fstatSync(descriptor, { bigint: true }));
}

function openDescriptor(path: string, flags: number, mode = 0): number {
  const hostFlags = HOST_FLAGS.reduce((all, [guest, host]) => (flags & guest ? all | host : all), 0);
  return fs.openSync(onHost(path), hostFlags | fs.constants.O_NOFOLLOW, mode);
}

function open(path: string, flags: number, mode: number): Contents {
  let descriptor = openDescriptor(path, flags, mode);
  let appends = (flags & OpenFlag.Append) !== 0;
  /** Node cannot clear O_APPEND, so a guest that does so gets the file opened again, if it is still there. */
  const stopAppending = (): void => {
    const plain = openDescriptor(path, flags & (OpenFlag.AccessMask | OpenFlag.Synchronous));
    const isSame = statusOf(plain).identity === statusOf(descriptor).identity;
    fs.closeSync(isSame ? descriptor : plain);
    if (!isSame) fail("EIO");
    [descriptor, appends] = [plain, false];
  };
  const isRegular = fs.fstatSync(descriptor).isFile();
  return {
    read(lengthBytes, position) {
      const bytes = Buffer.allocUnsafe(lengthBytes);
      return bytes.subarray(0, fs.readSync(descriptor, bytes, 0, lengthBytes, position ?? null));
    },
    write(bytes, position) {
      if (appends && position !== undefined) stopAppending();
      const start = position ?? (isRegular && !appends ? statusOf(descriptor).size : undefined);
      for (let done = 0; done < bytes.length; ) {
        done += fs.writeSync(descriptor, bytes, done, bytes.length - done, start === undefined ? null : start + done);
      }
    },
    status: () => statusOf(descriptor),
    truncate: (sizeBytes) => fs.ftruncateSync(descriptor, sizeBytes),
    flush: () => fs.fsyncSync(descriptor),
    close: () => fs.closeSync(descriptor),
  };
}

export const HOST_FILES: FileSystem = {
  workingFolder: () => spell(fs.realpathSync.native(".", "latin1")),
  spell,
  status(path) {
    const status = fs.lstatSync(onHost(path), { bigint: true, throwIfNoEntry: false });
    return status && describe(status);
  },
  checkAccess: (path, mode) => fs.accessSync(onHost(path), mode),
  readLink: (path) => spell(fs.readlinkSync(onHost(path), "latin1")),
  list: (path) => fs.readdirSync(onHost(path), "latin1"),
  open,
  makeFolder: (path, mode) => void fs.mkdirSync(onHost(path), mode),
  removeFolder: (path) => fs.rmdirSync(onHost(path)),
  unlink: (path) => fs.unlinkSync(onHost(path)),
  rename: (from, to) => fs.renameSync(onHost(from), onHost(to)),
};
