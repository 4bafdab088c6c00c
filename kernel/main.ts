// The kernel's exports. "rmtp/" is this folder, for the kernel and its policies alike: the toolchain builds this file
// with one policy.
import "rmtp/checks";

// The rest.
export { create, setKind, setPlacement, setReleases, setTimes, setWcet, start } from "rmtp/boot";
// First, so that all the code of a tick lies before it: the translator places each function after those that it calls.
export { advance, finish, prepareFirstTick, rebase, run } from "rmtp/scheduler";
export { loadCode } from "rmtp/warm-up";
export { setStep } from "rmtp/wcet";

/** The kernel never touches it. On the ideal engine, toolchain/ideal-kernel.ts counts a policy's loops down in it. */
// biome-ignore lint/style/useConst: it must be a mutable global
export let loopsLeft: i32 = 1_000_000_000;
