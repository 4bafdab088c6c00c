/** Shipped files, as a start for the user's own. */
import catalogue from "built:catalogue";
import sources from "built:sources";
import { basename, dirname, join } from "pathe";
import type { FileKind, UserFile } from "../state/files.js";

const FOLDERS: readonly (readonly [RegExp, FileKind])[] = [
  [/^examples\/(tasksets|policies)\/.*\.(json|yaml|csv)$/, "task set"],
  [/^(examples|kernel)\/policies\/[^/]*\.ts$/, "policy"],
  [/^(examples\/)?workloads\/[^/]*\.ts$/, "workload"],
];

/** A shipped workload that never ends could not be measured. */
function isEndless(path: string): boolean {
  return dirname(path) === "workloads" && !catalogue.workloads.includes(basename(path, ".ts"));
}

/** Paths in the package, by their kind. */
export const TEMPLATES = FOLDERS.map(([pattern, kind]) => ({
  kind,
  paths: Object.keys(sources).filter((path) => pattern.test(path) && !isEndless(path)),
}));

/** The file and all that it names by a relative path, under those names. */
function withImports(path: string, name: string, kind: FileKind): UserFile[] {
  const named = [...sources[path].matchAll(/["\s](\.\/[\w./-]+)/g)].flatMap(([, target]) => [target, `${target}.ts`]);
  const importedKind = kind === "task set" ? "workload" : "library";
  const imports = named.flatMap((target) => {
    const targetPath = join(dirname(path), target);
    const isShipped = targetPath in sources && targetPath !== path;
    return isShipped ? withImports(targetPath, join(dirname(name), target), importedKind) : [];
  });
  return [{ name, kind, text: sources[path] }, ...imports];
}

/** The copy comes first. No file of the user's is replaced. */
export function copyOf(path: string, kind: FileKind, existing: readonly UserFile[]): UserFile[] {
  const isTaken = (name: string): boolean => existing.some((file) => file.name === name);
  let name = path.startsWith("examples/") ? basename(path) : `my-${basename(path)}`;
  for (let count = 2; isTaken(name); count++) name = basename(path).replace(".", `-${count}.`);
  return withImports(path, name, kind).filter((file) => !isTaken(file.name));
}
