import { execSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, relative } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, expect, test } from "vitest";
import { packagePath } from "#support/package-path";
import { scratchFolder } from "./helpers/cli";
import { needTools } from "./helpers/needs";

const PROJECT = packagePath("").replace(/\/$/, "");
/** A built copy of the project. npm and npx build again when they see fit, which would upset the tests that run beside these. */
const ROOT = mkdtempSync(join(tmpdir(), "rmtp-project-"));
beforeAll(() => {
  const isCopied = (path) => !["node_modules", ".git", "out"].includes(relative(PROJECT, path));
  cpSync(PROJECT, ROOT, { recursive: true, filter: isCopied });
  symlinkSync(packagePath("node_modules"), join(ROOT, "node_modules"));
});
afterAll(() => rmSync(ROOT, { recursive: true, force: true }));

const shell = (command, cwd) => execSync(command, { cwd, encoding: "utf8", stdio: "pipe" });
const codeBlocks = (page, language) =>
  [...readFileSync(packagePath(page), "utf8").matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, "gm"))].map(
    ([, code]) => code,
  );

const SOURCES = {
  "npm pack": (folder) => {
    const [{ filename }] = JSON.parse(shell(`npm pack --ignore-scripts --json --pack-destination "${folder}"`, ROOT));
    return join(folder, filename);
  },
  "a git URL": () => `git+${pathToFileURL(PROJECT)}`,
};

test.for(Object.keys(SOURCES))("installed from %s into an empty folder, everything works", (source, context) => {
  needTools(context, "git");
  const folder = join(scratchFolder(), "a project");
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), '{"type": "module"}');
  shell(`npm install --prefer-offline "${SOURCES[source](folder)}"`, folder);
  const rmtpJson = (args) => JSON.parse(shell(`npx --no rmtp ${args} --json`, folder));
  const example = (path) => readFileSync(join(folder, "node_modules/rmtp/examples", path));

  const experiment = source === "npm pack" ? "reproduce --quick" : "sweep --sets 1 --ticks 100 --bound";
  shell(`npx --no rmtp ${experiment} --out report`, folder);
  expect(readFileSync(join(folder, "report/report.html"), "utf8")).toContain("<svg");

  writeFileSync(join(folder, "mine.ts"), example("workloads/adler32.ts"));
  const { points } = rmtpJson("wcet ./mine.ts --sizes 1000,2000,4000 --threads 1");
  expect(points[2].instructions / points[1].instructions).toBeCloseTo(2, 1);

  writeFileSync(join(folder, "policy.ts"), example("policies/longest-first.ts"));
  writeFileSync(
    join(folder, "tasks.json"),
    '{"workers": 1, "tasks": [{"name": "a", "criticality": "hi", "period": 2, "wcet": 1}]}',
  );
  expect(rmtpJson("run tasks.json --policy ./policy.ts --engine detailed --ticks 6").hi).toMatchObject({
    finished: 3,
    missed: 0,
  });

  // The library page's example, and a line that compiles only if the types are not `any`.
  const misuse = '// @ts-expect-error\nexport const misuse = () => runTaskSet(taskSet, { engine: "slow" });\n';
  writeFileSync(join(folder, "use.ts"), codeBlocks("docs/library.md", "ts")[0] + misuse);
  shell(
    `"${packagePath("node_modules/.bin/tsc")}" use.ts --strict --module nodenext --target es2023 --types ""`,
    folder,
  );
  expect(shell("node use.js", folder)).toBe("0 100\n");
});

test.for(["README.md", "docs/guides.md"])("the commands of %s work", (page, context) => {
  needTools(context, "python3");
  const blocks = codeBlocks(page, "sh");
  expect(blocks.length).toBeGreaterThan(3);
  for (const block of blocks) shell(`set -e\n${block}`, ROOT);
});

test("npm start writes the report", () => {
  shell("npm start -- --quick", ROOT);
  expect(existsSync(join(ROOT, "out/report.html"))).toBe(true);
});
