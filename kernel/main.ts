// The kernel's exports. "rmtp/" is this folder, for the kernel and its policies alike: the toolchain builds this file
// with one policy.
// biome-ignore-all assist/source/organizeImports: the order of the exports is that of the code
import "rmtp/checks";

// First, so that only the code of a tick lies before it: the translator places each function after those that it calls.
export { run } from "rmtp/scheduler";
export { create, setKind, setPlacement, setReleases, setTimes, setWcet, start } from "rmtp/boot";
export { advance, finish, prepareFirstTick, rebase } from "rmtp/scheduler";
export { loadCode } from "rmtp/warm-up";
export { setStep } from "rmtp/wcet";

/** The kernel never touches it. On the ideal engine, toolchain/ideal-kernel.ts counts a policy's loops down in it. */
// biome-ignore lint/style/useConst: it must be a mutable global
export let loopsLeft: i32 = 1_000_000_000;
