/** Follows a path as Linux does, and decides whether a guest may use what it leads to. Guest paths are host paths. */
import { InputError } from "../../input-error.js";
import { errorName, fail } from "./call.js";
import {
  childOf,
  type FileStatus,
  type FileSystem,
  FileType,
  isFolder,
  isWithin,
  parentOf,
  typeOf,
} from "./file-system.js";

/** A file, or a folder with all that is in it. A writable file need not exist yet. */
export interface Grant {
  readonly path: string;
  readonly writable?: boolean;
}

/** To "look" is to ask for a status, which the folders on the way to a grant also allow. */
export type Use = "look" | "read" | "write";

export interface Place {
  /** Holds no link, unless its last part is one that was not to be followed. */
  readonly path: string;
  /** Undefined if there is no such file. */
  readonly status?: FileStatus;
}

const MAX_LINKS = 40;
/** The C library probes these by itself, so being denied them is not worth a word to the user. */
const SYSTEM_FOLDERS = /^\/(etc\/localtime|proc|sys|usr\/(share|lib))(\/|$)/;

/** The parts of a path, last first. */
function partsOf(path: string): string[] {
  return path
    .split("/")
    .filter((part) => part !== "")
    .reverse();
}

export class Grants {
  /** Starts empty, since resolving a grant already walks a path. */
  private readonly grants: readonly Grant[] = [];
  private firstFolder?: string;

  constructor(
    readonly host: FileSystem,
    grants: readonly Grant[],
    private readonly warn: (message: string) => void,
  ) {
    this.grants = grants.map((grant) => this.resolveGrant(grant));
  }

  /** The folder in which the guest starts. */
  get startFolder(): string {
    this.firstFolder ??= this.host.workingFolder();
    return this.firstFolder;
  }

  /** What the absolute `path` leads to. Everything outside the grants fails alike, whether it exists or not. */
  find(path: string, use: Use, followsLink: boolean): Place {
    const realPath = this.walk(path, followsLink);
    this.check(realPath, use);
    return { path: realPath, status: this.host.status(realPath) };
  }

  /** `realPath` is one that `walk` gave. */
  allows(realPath: string, use: Use): boolean {
    const covers = ({ path, writable }: Grant): boolean =>
      ((writable || use !== "write") && isWithin(realPath, path)) || (use === "look" && isWithin(path, realPath));
    return this.grants.some(covers);
  }

  /** Whether the absolute `path` is in a grant or on the way to one. It need not exist. */
  leadsInto(path: string): boolean {
    try {
      return this.allows(this.walk(path, false), "look");
    } catch (error) {
      // Only within a grant does a walk fail for any other cause.
      return errorName(error) !== "EACCES";
    }
  }

  /** Whatever the grants say, so the guest must not be told. */
  exists(path: string): boolean {
    return this.statusOnTheWay(path) !== undefined;
  }

  check(realPath: string, use: Use): void {
    if (this.allows(realPath, use)) return;
    if (!SYSTEM_FOLDERS.test(realPath)) {
      const name = Buffer.from(realPath, "latin1").toString();
      const option = use === "write" ? "write" : "read";
      this.warn(`the guest may not ${option} ${JSON.stringify(name)}; grant it with --${option}`);
    }
    fail("EACCES");
  }

  /**
   * The real path, which is yet to be checked. A part outside the grants is taken for a folder unless it is a link, so
   * that its absence does not show.
   */
  walk(path: string, followsLastLink: boolean): string {
    const pending = partsOf(path);
    let [current, links] = ["/", 0];
    for (let name = pending.pop(); name !== undefined; name = pending.pop()) {
      const isLast = pending.length === 0;
      if (name === "..") current = parentOf(current);
      if (name === "." || name === "..") continue;
      const next = childOf(current, name);
      const status = this.statusOnTheWay(next);
      if (typeOf(status) === FileType.Link && (followsLastLink || !isLast)) {
        if (++links > MAX_LINKS) fail(this.allows(next, "read") ? "ELOOP" : "EACCES");
        const target = this.host.readLink(next);
        if (target.startsWith("/")) current = "/";
        pending.push(...partsOf(target.endsWith("/") ? `${target}.` : target));
      } else if (isLast || isFolder(status) || !this.allows(next, "read")) current = next;
      else fail(status ? "ENOTDIR" : "ENOENT");
    }
    return current;
  }

  private statusOnTheWay(path: string): FileStatus | undefined {
    try {
      return this.host.status(path);
    } catch (error) {
      if (this.allows(path, "read") || errorName(error) === undefined) throw error;
      return undefined;
    }
  }

  private resolveGrant({ path, writable }: Grant): Grant {
    try {
      const spelt = this.host.spell(Buffer.from(path).toString("latin1"));
      const realPath = this.walk(spelt.startsWith("/") ? spelt : childOf(this.startFolder, spelt), true);
      const exists = writable ? isFolder(this.host.status(parentOf(realPath))) : this.host.status(realPath);
      return exists ? { path: realPath, writable } : fail("ENOENT");
    } catch (error) {
      throw new InputError(`${path}: cannot be granted (${(error as { code?: string }).code}); check the path`);
    }
  }
}
