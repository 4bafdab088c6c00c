/**
 * Which file stands behind each name that the compiler asks for. It sees only names relative to the entry's folder, so
 * its output does not depend on where the files lie. On Windows it spells them with either kind of slash.
 */
import { packagePath } from "../support/package-path.js";
import * as hostPaths from "../support/paths.js";

export interface Target {
  /** A policy is compiled into the kernel. Shipped policies and users' are built alike. */
  readonly kind: "module" | "policy";
  readonly path: string;
  /** Further arguments for asc. */
  readonly flags?: readonly string[];
}

export interface SourcePaths {
  readonly entry: string;
  locate(folder: string, name: string): string | undefined;
}

/** asc takes this for a folder of libraries, so that `import ... from "rmtp"` works wherever the source lies. */
export const PACKAGE_FOLDER = "rmtp-package";
const PACKAGE_FILES = new Map(Object.entries({ "asconfig.json": "asconfig.json", "rmtp.ts": "include/rmtp.ts" }));

export const KERNEL_ENTRY = "rmtp-kernel.ts";
/** kernel/callbacks.ts imports the policy by this name. The folder stands for the one that the policy lies in. */
const POLICY_FOLDER = "chosen/";
export const POLICY_FILE = `${POLICY_FOLDER}rmtp-policy.ts`;
/** How asc spells an import of "rmtp/NAME" when it looks for it and when it reports on it. */
const KERNEL_FILE = /(?:^~lib|(?:^|\/)node_modules)\/rmtp\/(.*)$/;

export function sourcePathsOf(
  { kind, path }: Target,
  { basename, dirname, join }: Pick<typeof hostPaths, "basename" | "dirname" | "join"> = hostPaths,
): SourcePaths {
  const inKernel = (name: string): string => {
    if (name === KERNEL_ENTRY) return packagePath("kernel/main.ts");
    if (name === POLICY_FILE) return path;
    const kernelFile = KERNEL_FILE.exec(name)?.[1];
    if (kernelFile !== undefined) return packagePath(`kernel/${kernelFile}`);
    return join(dirname(path), name.startsWith(POLICY_FOLDER) ? name.slice(POLICY_FOLDER.length) : `../${name}`);
  };
  return {
    entry: `./${kind === "policy" ? KERNEL_ENTRY : basename(path)}`,
    locate(folder, name) {
      if (basename(folder) === PACKAGE_FOLDER) {
        const file = PACKAGE_FILES.get(name);
        return file && packagePath(file);
      }
      const relative = join(folder, name).replaceAll("\\", "/");
      return kind === "policy" ? inKernel(relative) : join(dirname(path), relative);
    },
  };
}
