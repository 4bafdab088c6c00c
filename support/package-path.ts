import { fileURLToPath } from "node:url";

/** The absolute path of a file that ships with the package, given relative to the package's root. */
export function packagePath(relativePath: string): string {
  // In dist/support and in dist/bundle alike, the root is two folders up.
  return fileURLToPath(new URL(`../../${relativePath}`, import.meta.url));
}
