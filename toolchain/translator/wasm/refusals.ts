import { InputError } from "../../../emulator/input-error.js";

/** WebAssembly features that we do not translate, by the names of their proposals. */
export type Feature =
  | "exception handling"
  | "extended constant expressions"
  | "garbage collection"
  | "memory64"
  | "multi-memory"
  | "SIMD"
  | "tail calls"
  | "threads"
  | "typed function references";

export function unsupported(feature: Feature, use: string): InputError {
  return new InputError(`${use} needs the feature "${feature}", which is not supported; compile without it`);
}

export function malformed(cause: string): InputError {
  return new InputError(`${cause}; compile or copy the module again`);
}

export function hex(value: number): string {
  return `0x${value.toString(16)}`;
}
