import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { PARAMETERS } from "#emulator/machine";
import { packagePath } from "#support/package-path";

const PAGES = [
  "README.md",
  ...readdirSync(packagePath("docs")).flatMap((file) => (file.endsWith(".md") ? [`docs/${file}`] : [])),
];
const read = (page) => readFileSync(packagePath(page), "utf8");

test("the machine's page gives every parameter's value and standing", () => {
  for (const [name, { value, standing }] of Object.entries(PARAMETERS)) {
    expect(read("docs/machine.md")).toContain(`| \`${name}\` | ${value.toLocaleString("en")} | ${standing} |`);
  }
});

test.each(PAGES)("%s links only to files that exist, and the README links to it", (page) => {
  const links = [...read(page).matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, link]) => link);
  expect(links.filter((link) => !existsSync(packagePath(join(dirname(page), link))))).toEqual([]);
  if (page !== "README.md") expect(read("README.md")).toContain(`(${page})`);
});
