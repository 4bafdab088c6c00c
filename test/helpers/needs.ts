import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { packagePath } from "#support/package-path";

export function findTool(name) {
  return (process.env.PATH ?? "")
    .split(delimiter)
    .map((folder) => join(folder, name))
    .find(existsSync);
}

/** Skips the test, with a message, unless every tool is on the PATH. Pass vitest's test context. */
export function needTools(context, ...names) {
  for (const name of names) context.skip(findTool(name) === undefined, `${name} is not installed`);
}

/** The path of one of other people's input files, which stay outside the repository; skips the test without it. */
export function needSharedData(context, relativePath) {
  const path = packagePath(`../shared/data/${relativePath}`);
  context.skip(!existsSync(path), `../shared/data/${relativePath} is absent`);
  return path;
}
