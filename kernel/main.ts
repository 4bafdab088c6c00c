// The kernel's exports. "rmtp/" is this folder, for the kernel and its policies alike:
// toolchain/compile-kernel.ts builds this file with one policy.
export { create, run, setKind, setTimes, setWcet, start } from "rmtp/scheduler";
export { setStep } from "rmtp/wcet";
