import { removeBoundsChecks } from "./bounds-checks.js";
import { analyseControlFlow } from "./control-flow.js";
import { forwardLoads } from "./forward-loads.js";
import type { Graph } from "./graph.js";
import { hoistInvariants } from "./hoist.js";
import { delayIncrements } from "./increments.js";
import { removeUnusedNodes, shareEqualNodes } from "./redundancy.js";

/** No pass changes which trap is taken, or what has been stored by then. */
export function optimise(graph: Graph, reservedMemoryBytes: number): void {
  analyseControlFlow(graph);
  shareEqualNodes(graph);
  forwardLoads(graph);
  hoistInvariants(graph);
  shareEqualNodes(graph);
  removeBoundsChecks(graph, reservedMemoryBytes);
  removeUnusedNodes(graph);
  delayIncrements(graph);
}
