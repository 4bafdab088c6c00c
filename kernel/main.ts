// The kernel's exports. "rmtp/" is this folder, for the kernel and its policies alike: the toolchain builds this file
// with one policy.
import "rmtp/checks";

export { create, setKind, setPlacement, setReleases, setTimes, setWcet, start } from "rmtp/boot";
export { advance, finish, prepareFirstTick, rebase, run } from "rmtp/scheduler";
export { setStep } from "rmtp/wcet";

/** The kernel never touches it. On the ideal engine, toolchain/ideal-kernel.ts counts a policy's loops down in it. */
// biome-ignore lint/style/useConst: it must be a mutable global
export let loopsLeft: i32 = 1_000_000_000;
