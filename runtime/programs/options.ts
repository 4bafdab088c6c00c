/** The options of whatever starts a user's program. */
import { MAX_MEMORY_BYTES, MEBIBYTE } from "../../emulator/programs/layout.js";
import type { Grant } from "../../emulator/programs/linux/grants.js";
import { custom, type Given, integer, libraryOnly, list, text } from "../../support/options.js";

/** Each use of such an option gives one item, commas and all. */
const whole = (text: string): string[] => [text];

export const GUEST_OPTIONS = {
  /** The program's arguments. */
  args: libraryOnly(
    list(
      custom<string>("", "text", (value) => typeof value === "string"),
      whole,
    ),
  ),
  read: list(text("Let the guest read this file or folder; may be repeated"), whole),
  write: list(text("Let the guest read and change this file or folder; may be repeated"), whole),
  memory: {
    ...integer("Limit of each guest's memory, in MiB", 1, MAX_MEMORY_BYTES / MEBIBYTE),
    defaultText: "64; 16 for WebAssembly",
  },
};

export function grantsOf({ read = [], write = [] }: Given<typeof GUEST_OPTIONS>): Grant[] {
  return [...read.map((path) => ({ path })), ...write.map((path) => ({ path, writable: true }))];
}
