import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmdirSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { Files } from "#emulator/programs/linux/files";
import { HOST_FILES } from "#runtime/jobs/host-files";
import { packagePath } from "#support/package-path";
import { scratchFolder } from "../../helpers/cli";
import { memoryStreams } from "../../helpers/elf";

const [READ, WRITE, CREATE, TRUNCATE] = [0, 1, 0x101, 0x200];

function setUp(grants) {
  const root = scratchFolder();
  for (const folder of ["open", "open/deep", "open-too"]) mkdirSync(join(root, folder));
  for (const file of ["open/a", "open-too/a", "secret"]) writeFileSync(join(root, file), file);
  const links = { near: "a", far: "../secret", up: "..", dangling: "../made", loop: "loop" };
  for (const [name, target] of Object.entries(links)) symlinkSync(target, join(root, "open", name));
  symlinkSync("open", join(root, "alias"));
  const warnings = [];
  const granted = grants.map(({ path, writable }) => ({ path: join(root, path), writable }));
  const warn = (text) => warnings.push(text);
  const files = new Files({ fileSystem: HOST_FILES, grants: granted, streams: memoryStreams(), warn });
  onTestFinished(() => files.table.closeAll());
  const open = (path, flags = READ) => {
    try {
      files.open(`${root}/${path}`, flags, 0o644);
      return "opened";
    } catch (error) {
      return error.code;
    }
  };
  return { root, files, open, warnings };
}

test("nothing is granted by default, and the user learns how to grant it", () => {
  const { open, warnings } = setUp([]);
  expect(open("open/a")).toBe("EACCES");
  expect(warnings).toEqual([expect.stringMatching(/may not read ".*open\/a"; grant it with --read/)]);
});

test("a granted folder opens what is in it, by any way that stays inside", () => {
  const { open } = setUp([{ path: "alias" }]);
  for (const path of ["open/a", "alias/a", "open/deep/../a", "open/near", "open/up/open/a"]) {
    expect(open(path), path).toBe("opened");
  }
  expect(open("open/absent")).toBe("ENOENT");
  expect(open("open/loop")).toBe("ELOOP");
});

test("neither .. nor a link nor a longer name leads out, and absent files outside look like the others", () => {
  const { root, open } = setUp([{ path: "open", writable: true }]);
  for (const path of [
    "open/../secret",
    "open/far",
    "open/up/secret",
    "open/up/absent",
    "open-too/a",
    "open/..",
    "absent",
  ]) {
    expect([open(path), open(path, CREATE)], path).toEqual(["EACCES", "EACCES"]);
  }
  expect(open("open/dangling", CREATE)).toBe("EACCES");
  expect(existsSync(join(root, "made"))).toBe(false);
});

test("a grant is read-only unless it says otherwise", () => {
  const { root, open } = setUp([{ path: "open" }, { path: "new", writable: true }]);
  expect([open("open/a", WRITE), open("open/a", TRUNCATE), open("open/b", CREATE)]).toEqual(Array(3).fill("EACCES"));
  expect(readFileSync(join(root, "open/a"), "utf8")).toBe("open/a");
  expect([open("new", CREATE), open("other", CREATE)]).toEqual(["opened", "EACCES"]);
});

test("a grant of a path that does not exist is bad input", () => {
  expect(() => setUp([{ path: "absent" }])).toThrow(/absent: cannot be granted/);
});

test("an open folder that is replaced by a link does not list what the link leads to", () => {
  const { root, files } = setUp([{ path: "open", writable: true }]);
  const descriptor = files.open(join(root, "open/deep"), READ, 0);
  rmdirSync(join(root, "open/deep"));
  renameSync(join(root, "open/up"), join(root, "open/deep"));
  expect(() => files.entries(files.table.get(descriptor))).toThrow("ENOENT");
  expect(() => files.open(files.locate(descriptor, "secret"), READ, 0)).toThrow("EACCES");
});

test("the folders on the way to a grant can be looked at, and not read", () => {
  const { root, files, open } = setUp([{ path: "open/deep" }]);
  expect(files.status(`${root}/open`, true).mode >> 12).toBe(4);
  expect(open("open")).toBe("EACCES");
  expect(() => files.status(`${root}/open-too`, true)).toThrow("EACCES");
  expect([open("open-too/../open/deep"), open("absent/../open/deep")]).toEqual(["opened", "opened"]);
});

test("without a file system, a guest has its streams and unnamed files, and nothing can be granted", () => {
  const surroundings = { grants: [], streams: memoryStreams(), warn: () => {} };
  const files = new Files(surroundings);
  const unnamed = files.table.get(files.open("/tmp", 0x410002, 0o600));
  unnamed.write(Uint8Array.of(1, 2), 1);
  expect([...unnamed.read(9)]).toEqual([0, 1, 2]);
  expect(() => unnamed.truncate(2 ** 30)).toThrow("ENOSPC");
  expect(() => files.open("/etc/passwd", READ, 0)).toThrow("EACCES");
  expect(() => new Files({ ...surroundings, grants: [{ path: "." }] })).toThrow(/cannot be granted/);
});

test("the code that serves guests imports none of Node's modules", () => {
  const folder = packagePath("emulator/programs");
  const sources = readdirSync(folder, { recursive: true }).filter((file) => file.endsWith(".ts"));
  expect(sources.length).toBeGreaterThan(20);
  expect(sources.filter((file) => readFileSync(join(folder, file), "utf8").includes('"node:'))).toEqual([]);
});
