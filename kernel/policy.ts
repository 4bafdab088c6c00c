// "rmtp/policy": what a user's policy may rely on. docs/policies.md describes it; it may only grow.
export { drop, reportShortfall } from "./jobs";
export { fits, Weights } from "./load";
export { nextWindow, pd2Rank, pd2RankUntil, startWindows, subtasksDueBy } from "./pfair";
export { pin } from "./pins";
export { rerank } from "./queue";
export { WAIT } from "./ranking";
export { NEVER, now, Task, taskAt, taskCount, workers } from "./task";
