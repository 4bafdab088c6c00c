/** Walks the compiler's syntax trees. The compiler is passed in, since it is loaded only when it is needed. */
import type * as Ast from "assemblyscript";

export type Compiler = typeof Ast;

export function childrenOf(as: Compiler, node: Ast.Node): Ast.Node[] {
  return Object.values(node)
    .flat()
    .filter((value) => value instanceof as.Node);
}

/** The node, and all below it. */
export function* nodesOf(as: Compiler, node: Ast.Node): Generator<Ast.Node> {
  yield node;
  for (const child of childrenOf(as, node)) yield* nodesOf(as, child);
}
