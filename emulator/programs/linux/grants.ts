/** Decides which of the host's files a guest may see. Guest paths are host paths. */
import { realpathSync } from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";
import { InputError } from "../../input-error.js";
import { fail } from "./call.js";

/** A file, or a folder with all that is in it. A writable file need not exist yet. */
export interface Grant {
  readonly path: string;
  readonly writable?: boolean;
}

export type Use = "read" | "write";

/** The C library probes these by itself, so being denied them is not worth a word to the user. */
const SYSTEM_FOLDERS = /^\/(etc\/localtime|proc|sys|usr\/(share|lib))(\/|$)/;

/** Follows every link in as much of the absolute path as exists. */
function followLinks(path: string): string {
  try {
    return realpathSync.native(path);
  } catch (error) {
    // Opening could still follow links that were too long to resolve here.
    if ((error as NodeJS.ErrnoException).code === "ENAMETOOLONG") throw error;
    return path === dirname(path) ? path : join(followLinks(dirname(path)), basename(path));
  }
}

function resolveGrant({ path, writable }: Grant): Grant {
  try {
    realpathSync.native(writable ? dirname(resolve(path)) : path);
    return { path: followLinks(resolve(path)), writable };
  } catch (error) {
    throw new InputError(`${path}: cannot be granted (${(error as NodeJS.ErrnoException).code}); check the path`);
  }
}

export class Grants {
  private readonly grants: readonly Grant[];

  constructor(
    grants: readonly Grant[],
    private readonly warn: (message: string) => void,
  ) {
    this.grants = grants.map(resolveGrant);
  }

  /**
   * The real path of what `path` leads to, if that is granted. The last part may still be a link that leads nowhere,
   * so the caller must not follow it. Everything outside the grants fails alike, whether it exists or not.
   */
  target(path: string, use: Use): string {
    return this.check(followLinks(resolve(path)), use);
  }

  /** The same for the directory entry itself, which is what removing and renaming act on. */
  entry(path: string, use: Use): string {
    const absolute = resolve(path);
    return this.check(join(followLinks(dirname(absolute)), basename(absolute)), use);
  }

  private check(realPath: string, use: Use): string {
    const covers = ({ path, writable }: Grant): boolean =>
      (writable || use === "read") && (realPath === path || realPath.startsWith(join(path, sep)));
    if (this.grants.some(covers)) return realPath;
    if (!SYSTEM_FOLDERS.test(realPath)) {
      this.warn(`the guest may not ${use} ${JSON.stringify(realPath)}; grant it with --${use}`);
    }
    return fail("EACCES");
  }
}
