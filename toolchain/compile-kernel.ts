import { readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { InputError } from "../emulator/input-error.js";
import { packagePath } from "../support/package-path.js";
import { compileAssemblyScript } from "./compile.js";

const ENTRY = "rmtp-kernel.ts";
/** kernel/callbacks.ts imports the policy by this path. The folder stands for the one that the policy lies in. */
const POLICY_FOLDER = "chosen/";
const POLICY_FILE = `${POLICY_FOLDER}rmtp-policy.ts`;
/** How asc spells an import of "rmtp/NAME" when it looks for it and when it reports on it. */
const KERNEL_FILE = /(?:^~lib|(?:^|\/)node_modules)\/rmtp\/(.*)$/;

export function shippedPolicies(): string[] {
  return readdirSync(packagePath("kernel/policies")).map((file) => basename(file, ".ts"));
}

/** The name of the shipped guest that holds the kernel with this policy. */
export function kernelGuestName(policyName: string): string {
  return `kernel-${policyName}`;
}

/** Compiles the kernel with one policy in it. Shipped policies and users' are built alike. */
export async function compileKernel(policyPath: string): Promise<Uint8Array> {
  try {
    return await compileWithPolicy(policyPath);
  } catch (error) {
    // A callback that is missing or has the wrong shape fails where the kernel calls it, but is the policy's fault.
    if (error instanceof InputError && error.message.startsWith(packagePath("kernel/callbacks.ts"))) {
      error.message = `${policyPath}: callbacks: ${error.message.replace(/^.*?: line \d+: (AS102: User-defined: )?/, "")}`;
    }
    throw error;
  }
}

function compileWithPolicy(policyPath: string): Promise<Uint8Array> {
  const policyFolder = dirname(policyPath);
  return compileAssemblyScript(join(policyFolder, ENTRY), [], (path) => {
    if (path === ENTRY) return packagePath("kernel/main.ts");
    if (path === POLICY_FILE) return policyPath;
    const kernelFile = KERNEL_FILE.exec(path)?.[1];
    if (kernelFile !== undefined) return packagePath(`kernel/${kernelFile}`);
    return join(policyFolder, path.startsWith(POLICY_FOLDER) ? path.slice(POLICY_FOLDER.length) : `../${path}`);
  });
}
