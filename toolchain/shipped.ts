/** The guests that the build compiled and translated into dist/guests. Reading them needs no compiler. */
import { readdirSync, readFileSync } from "node:fs";
import { basename } from "node:path";
import type { Program } from "../emulator/program.js";
import { packagePath } from "../support/package-path.js";

export const GUESTS_FOLDER = packagePath("dist/guests");

export function guestPath(name: string, kind: "wasm" | "json" | "sha256"): string {
  return `${GUESTS_FOLDER}/${name}.${kind}`;
}

export function shippedWorkloads(): string[] {
  const sources = readdirSync(packagePath("workloads")).filter((file) => file.endsWith(".ts"));
  return sources.map((file) => basename(file, ".ts")).sort();
}

export function shippedWasm(name: string): Uint8Array {
  return readFileSync(guestPath(name, "wasm"));
}

export function serializeProgram(program: Program): string {
  const segments = program.segments.map((part) => ({ ...part, bytes: Buffer.from(part.bytes).toString("base64") }));
  return JSON.stringify({ ...program, segments });
}

export function loadShipped(name: string): Program {
  return JSON.parse(readFileSync(guestPath(name, "json"), "utf8"), (key, value) =>
    key === "bytes" && typeof value === "string" ? new Uint8Array(Buffer.from(value, "base64")) : value,
  );
}

export function shippedPolicies(): string[] {
  return readdirSync(packagePath("kernel/policies")).map((file) => basename(file, ".ts"));
}

/** The name of the shipped guest that holds the kernel with this policy. */
export function kernelGuestName(policyName: string): string {
  return `kernel-${policyName}`;
}

/** Names the code that decides cycles and schedules, from the generator of task sets down to the chip. */
export function timingDigest(): string {
  return readFileSync(guestPath("timing", "sha256"), "utf8");
}
