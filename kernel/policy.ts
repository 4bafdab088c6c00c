// "rmtp/policy": what a user's policy may rely on. docs/policies.md describes it; it may only grow.
export { drop, reportShortfall } from "./jobs";
export { fits, Weights } from "./load";
export { nextWindow, pd2Rank, startWindows, subtasksDueBy } from "./pfair";
export { pin } from "./pins";
export { WAIT } from "./ranking";
export { now, Task, taskAt, taskCount, workers } from "./task";
