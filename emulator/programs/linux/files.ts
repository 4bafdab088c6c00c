/** What a guest can do to files by name, with Linux's rules and errors. Every path goes through the grants. */
import { errorName, fail } from "./call.js";
import { makeDevices, UnnamedFiles } from "./devices.js";
import {
  type Contents,
  childOf,
  type FileStatus,
  FileType,
  isFolder,
  isWithin,
  NO_FILES,
  OpenFlag,
  parentOf,
  typeOf,
} from "./file-system.js";
import { FileTable } from "./file-table.js";
import { Grants, type Place, type Use } from "./grants.js";
import { type FolderEntry, OpenFile, type WriteObserver } from "./open-file.js";
import type { Surroundings } from "./surroundings.js";

/** Stands for the working folder where a call takes a folder's descriptor. */
export const WORKING_FOLDER = -100 >>> 0;

/** A guest's new file is never executable or set-user-ID. */
const PLAIN_PERMISSIONS = 0o666;
const FOLDER_PERMISSIONS = 0o1777;
const [WRITE_ACCESS, EXECUTE_ACCESS] = [2, 1];
const OPENING_FLAGS = OpenFlag.Create | OpenFlag.Truncate | OpenFlag.Exclusive | OpenFlag.CloseOnExec;
const PATH_ONLY_FLAGS = OpenFlag.PathOnly | OpenFlag.Directory | OpenFlag.NoFollow | OpenFlag.CloseOnExec;

/** "." or ".." if that is the path's last part. Such a path names a folder, but no entry that could be changed. */
function dotsOf(path: string): string | undefined {
  return /\/(\.\.?)\/*$/.exec(path)?.[1];
}

/** For O_PATH, which opens nothing. */
function nameOnly(status: FileStatus): Contents {
  const refuse = (): never => fail("EBADF");
  return { read: refuse, write: refuse, truncate: refuse, flush: refuse, status: () => status, close: () => {} };
}

/** The paths that its methods take are absolute, as `locate` gives them. */
export class Files {
  readonly table = new FileTable();
  readonly grants: Grants;
  /** The permissions that new files lack, besides those in the host's own mask. */
  creationMask = 0o022;
  onWrite: WriteObserver = () => {};
  private readonly devices: ReadonlyMap<string, Contents>;
  private readonly unnamed = new UnnamedFiles();
  private lazyWorking?: { path?: string };
  private readonly inodes = new Map<string, number>();
  private inodeCount = 0;

  constructor({ fileSystem = NO_FILES, grants, streams, randomBytes, warn }: Surroundings) {
    this.grants = new Grants(fileSystem, grants, warn);
    this.devices = makeDevices(streams.input, streams.output, streams.error, randomBytes);
    this.open("/dev/stdin", 0, 0);
    for (const path of ["/dev/stdout", "/dev/stderr"]) this.open(path, OpenFlag.WriteOnly, 0);
  }

  /** The host is asked only once the guest needs it. Its path is undefined if the folder was removed. */
  private get working(): { path?: string } {
    this.lazyWorking ??= { path: this.grants.startFolder };
    return this.lazyWorking;
  }

  get workingFolder(): string {
    return this.working.path ?? fail("ENOENT");
  }

  /** `path` as seen from the folder that the descriptor `folder` has open. */
  locate(folder: number, path: string): string {
    const spelt = path === "" ? fail("ENOENT") : this.grants.host.spell(path);
    if (spelt.startsWith("/")) return spelt;
    if (folder === WORKING_FOLDER) return childOf(this.workingFolder, spelt);
    const file = this.table.getAny(folder);
    return file.type === FileType.Folder ? childOf(file.path ?? fail("ENOENT"), spelt) : fail("ENOTDIR");
  }

  isDevice(path: string): boolean {
    return this.devices.has(path);
  }

  /** Files are numbered as the guest meets them, so that a run repeats on any host. */
  inodeOf({ identity }: FileStatus): number {
    if (!this.inodes.has(identity)) this.inodes.set(identity, ++this.inodeCount);
    return this.inodes.get(identity) as number;
  }

  status(path: string, followsLink: boolean): FileStatus {
    return this.devices.get(path)?.status() ?? this.existing(path, "look", followsLink).status;
  }

  checkAccess(path: string, mode: number, followsLink: boolean): void {
    if (this.isDevice(path)) {
      if (mode & EXECUTE_ACCESS) fail("EACCES");
      return;
    }
    const found = this.existing(path, mode > EXECUTE_ACCESS ? "read" : "look", followsLink);
    if (mode & WRITE_ACCESS) this.grants.check(found.path, "write");
    if (typeOf(found.status) !== FileType.Link) this.grants.host.checkAccess(found.path, mode);
  }

  readLink(path: string): string {
    const found = this.existing(path, "look", false);
    return typeOf(found.status) === FileType.Link ? this.grants.host.readLink(found.path) : fail("EINVAL");
  }

  open(path: string, askedFlags: number, mode: number): number {
    const flags = askedFlags & OpenFlag.PathOnly ? askedFlags & PATH_ONLY_FLAGS : askedFlags;
    const descriptor = this.table.lowestFree();
    const [contents, realPath] = this.openContents(path, flags, mode & PLAIN_PERMISSIONS & ~this.creationMask);
    const file = new OpenFile(contents, flags & ~OPENING_FLAGS, (...write) => this.onWrite(...write), realPath);
    return this.table.put(descriptor, file, (flags & OpenFlag.CloseOnExec) !== 0);
  }

  /** Gives the working folder the next descriptor, as O_PATH would, but needs no grant. */
  nameWorkingFolder(): OpenFile {
    const path = this.workingFolder;
    const status = this.grants.host.status(path) ?? { mode: FileType.Folder, size: 0, links: 1, identity: path };
    const folder = new OpenFile(nameOnly(status), OpenFlag.PathOnly, this.onWrite, path);
    this.table.put(this.table.lowestFree(), folder);
    return folder;
  }

  truncate(path: string, sizeBytes: number): void {
    const [contents] = this.openContents(path, OpenFlag.WriteOnly | OpenFlag.NonBlocking, 0);
    try {
      contents.truncate(sizeBytes);
    } finally {
      contents.close();
    }
  }

  /** In the order of their names. Reading from the start lists the folder afresh. */
  entries(folder: OpenFile): readonly FolderEntry[] {
    if (folder.type !== FileType.Folder) fail("ENOTDIR");
    if (folder.entries && folder.position > 0) return folder.entries;
    const { path = fail("ENOENT") } = folder;
    const { host } = this.grants;
    // Another process may have put something else in its place.
    if (host.status(path)?.identity !== folder.identity) fail("ENOENT");
    const entry = (name: string, entryPath = childOf(path, name)): FolderEntry => {
      try {
        return { name, status: host.status(entryPath) };
      } catch (error) {
        if (errorName(error) === undefined) throw error;
        return { name };
      }
    };
    const names = host.list(path).sort();
    folder.entries = [entry(".", path), entry("..", parentOf(path)), ...names.map((name) => entry(name))];
    return folder.entries;
  }

  changeFolder(path: string): void {
    const found = this.existing(`${path}/`, "look", true);
    this.grants.host.checkAccess(found.path, EXECUTE_ACCESS);
    this.lazyWorking = { path: found.path };
  }

  makeFolder(path: string, mode: number): void {
    // `mkdir -p` tries every folder on its way, and needs no right to write those that exist.
    const realPath = this.grants.walk(path, false);
    if (this.grants.allows(realPath, "look") && this.grants.host.status(realPath)) fail("EEXIST");
    this.grants.check(realPath, "write");
    this.grants.host.makeFolder(realPath, mode & FOLDER_PERMISSIONS & ~this.creationMask);
  }

  removeFolder(path: string): void {
    const found = this.entry(path);
    if (dotsOf(path)) fail(dotsOf(path) === "." ? "EINVAL" : "ENOTEMPTY");
    if (!isFolder(found.status ?? fail("ENOENT"))) fail("ENOTDIR");
    this.grants.host.removeFolder(found.path);
    this.forget(found);
  }

  unlink(path: string): void {
    const found = this.entry(path);
    if (isFolder(found.status ?? fail("ENOENT"))) fail("EISDIR");
    if (path.endsWith("/")) fail("ENOTDIR");
    this.grants.host.unlink(found.path);
    this.forget(found);
  }

  rename(fromPath: string, toPath: string, mayReplace = true): void {
    const [from, to] = [this.entry(fromPath), this.entry(toPath)];
    if (dotsOf(fromPath) || dotsOf(toPath)) fail("EBUSY");
    const status = from.status ?? fail("ENOENT");
    if (to.status && !mayReplace) fail("EEXIST");
    if (!isFolder(status) && (fromPath.endsWith("/") || toPath.endsWith("/"))) fail("ENOTDIR");
    if (status.identity === to.status?.identity) return;
    this.grants.host.rename(from.path, to.path);
    this.forget(to);
    for (const holder of this.pathHolders()) {
      if (holder.path && isWithin(holder.path, from.path)) holder.path = to.path + holder.path.slice(from.path.length);
    }
  }

  /** The entry itself, never what it links to. */
  private entry(path: string): Place {
    return this.grants.find(path, "write", false);
  }

  /** A slash at the end asks for a folder, and so follows a link. */
  private existing(path: string, use: Use, followsLink: boolean): Required<Place> {
    const found = this.grants.find(path, use, followsLink || path.endsWith("/"));
    const status = found.status ?? fail("ENOENT");
    return path.endsWith("/") && !isFolder(status) ? fail("ENOTDIR") : { path: found.path, status };
  }

  private openContents(path: string, flags: number, permissions: number): [contents: Contents, realPath?: string] {
    const creates = (flags & OpenFlag.Create) !== 0;
    const isExclusive = creates && (flags & OpenFlag.Exclusive) !== 0;
    const changes = (flags & (OpenFlag.AccessMask | OpenFlag.Create | OpenFlag.Truncate)) !== 0;
    if (creates && flags & OpenFlag.Directory) fail("EINVAL");
    if (flags & OpenFlag.Unnamed) return [this.openUnnamed(path, flags, permissions)];
    const device = this.devices.get(path);
    const followsLink = !isExclusive && !(flags & OpenFlag.NoFollow);
    const use = changes ? "write" : flags & OpenFlag.PathOnly ? "look" : "read";
    const find = (): Place =>
      creates ? this.grants.find(path, use, followsLink) : this.existing(path, use, followsLink);
    const { path: realPath, status } = device ? { path, status: device.status() } : find();
    if (creates && path.endsWith("/")) fail("EISDIR");
    if (isExclusive && status) fail("EEXIST");
    if (flags & OpenFlag.Directory && !isFolder(status)) fail("ENOTDIR");
    if (device) return [device];
    if (status && flags & OpenFlag.PathOnly) return [nameOnly(status), realPath];
    if (typeOf(status) === FileType.Link) fail("ELOOP");
    if (changes && isFolder(status)) fail("EISDIR");
    return [this.grants.host.open(realPath, flags, permissions), realPath];
  }

  private openUnnamed(folder: string, flags: number, permissions: number): Contents {
    if (!(flags & OpenFlag.Directory && flags & OpenFlag.AccessMask)) fail("EINVAL");
    // The C library's tmpfile asks for /tmp, and learns nothing of it.
    if (folder !== "/tmp") this.existing(`${folder}/`, "write", true);
    return this.unnamed.create(permissions);
  }

  /** Whatever must follow a renaming or a removal: the working folder and the open files. */
  private pathHolders(): Set<{ path?: string }> {
    return new Set([this.working, ...this.table.all()]);
  }

  /** A file's name is gone. Whether the host reuses its number must not show in ours. */
  private forget({ path, status }: Place): void {
    if (status === undefined) return;
    for (const holder of this.pathHolders()) if (holder.path === path) holder.path = undefined;
    const isOpen = this.table.all().some(({ identity }) => identity === status.identity);
    if (!isOpen && (isFolder(status) || status.links <= 1)) this.inodes.delete(status.identity);
  }
}
