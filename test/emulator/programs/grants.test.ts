import { existsSync, mkdirSync, readFileSync, renameSync, rmdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { FileTable } from "#emulator/programs/linux/file-table";
import { Grants } from "#emulator/programs/linux/grants";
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
  const files = new FileTable(
    new Grants(granted, (text) => warnings.push(text)),
    memoryStreams(),
    () => new Uint8Array(),
  );
  onTestFinished(() => files.closeAll());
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
  expect(open("open/dangling", CREATE)).toBe("ELOOP");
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

test("an open folder that is replaced by a link still lists its own names", () => {
  const { root, files } = setUp([{ path: "open", writable: true }]);
  const descriptor = files.open(join(root, "open/deep"), READ, 0);
  rmdirSync(join(root, "open/deep"));
  renameSync(join(root, "open/up"), join(root, "open/deep"));
  expect(files.get(descriptor).entries).toEqual([".", ".."]);
  expect(() => files.open(files.locate(descriptor, "secret"), READ, 0)).toThrow("EACCES");
});
