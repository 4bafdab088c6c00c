import type { FileSystem } from "./file-system.js";
import type { StandardStreams } from "./file-table.js";
import type { Grant } from "./grants.js";
import type { Reader } from "./open-file.js";

/** All that a guest can learn of, or do to, the world outside. */
export interface Surroundings {
  readonly args: readonly string[];
  readonly grants: readonly Grant[];
  /** Where the grants lie. Without it there are no files. */
  readonly fileSystem?: FileSystem;
  readonly streams: StandardStreams;
  readonly clockHz: number;
  readonly randomBytes: Reader;
  cycle(): number;
  exit(status: number): void;
  /** Told of what the guest was refused, in case it then fails without saying why. */
  warn(message: string): void;
}
