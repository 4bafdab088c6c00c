/** Stands for runtime/jobs/host-files.ts. A guest can read what it is granted of the worker's files, and change none. */
import { fail } from "#emulator/programs/linux/call";
import { type FileStatus, type FileSystem, NO_FILES } from "#emulator/programs/linux/file-system";
import { fs } from "./file-system.js";
import { USER_FOLDER } from "./globals.js";

const REGULAR_FILE_MODE = 0o100644;

function statusOf(path: string): FileStatus {
  return { mode: REGULAR_FILE_MODE, size: fs.readFileSync(path).length, links: 1, identity: path };
}

export const HOST_FILES: FileSystem = {
  ...NO_FILES,
  workingFolder: () => USER_FOLDER,
  status: (path) => (fs.existsSync(path) ? statusOf(path) : undefined),
  checkAccess() {},
  open(path) {
    const [bytes, status] = [fs.readFileSync(path) as Buffer, statusOf(path)];
    const readOnly = (): never => fail("EACCES");
    return {
      read: (lengthBytes, position = 0) => bytes.subarray(position, position + lengthBytes),
      status: () => status,
      write: readOnly,
      truncate: readOnly,
      flush() {},
      close() {},
    };
  },
};
