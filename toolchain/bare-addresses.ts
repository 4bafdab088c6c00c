/**
 * A collector sees references only, and would free an object that is known by its address alone. This finds out, from
 * the syntax, whether a workload might keep such an address from one job to the next. In doubt, it might.
 */
import type * as Ast from "assemblyscript";
import { type Compiler, childrenOf, nodesOf } from "./syntax-tree.js";

const NUMBER_TYPE = /^([iuf]\d+|[iu]size|bool)$/;
/** With these a workload lays out memory for itself, or hides references from the collector. */
const OWN_MEMORY_MANAGEMENT = /^(heap\.reset|memory\.grow|__(reset|heap_base|new|renew)|@unmanaged)$/;
/** Library functions that are done with an address when they return. So is `store`, with its first argument. */
const BORROWERS = /^(load|memory\.(copy|fill|compare)|(\w+\.)?(readInput|writeOutput)|String\.UTF\d+\.\w+Unsafe)$/;
const COMPARISON = /^([<>]=?|[=!]==?)$/;

const textOf = (node: Ast.Node | undefined): string => node?.range.toString() ?? "";
const isOfNumber = (call: Ast.CallExpression): boolean => NUMBER_TYPE.test(textOf(call.typeArguments?.[0]));

class AddressSearch {
  private readonly nodes: Ast.Node[];
  private readonly parents = new Map<Ast.Node, Ast.Node>();
  private readonly followed = new Set<Ast.Node>();

  constructor(
    private readonly as: Compiler,
    sources: readonly Ast.Source[],
  ) {
    this.nodes = sources.flatMap((source) => [...nodesOf(as, source)]);
    for (const node of this.nodes) for (const child of childrenOf(as, node)) this.parents.set(child, node);
  }

  findsAny(): boolean {
    return this.nodes.some((node) => this.bypassesCollector(node) || (this.takesAddress(node) && this.mayBeKept(node)));
  }

  private bypassesCollector(node: Ast.Node): boolean {
    const { as } = this;
    if (node instanceof as.CallExpression) return textOf(node.expression) === "store" && !isOfNumber(node);
    const isName = node instanceof as.IdentifierExpression || node instanceof as.PropertyAccessExpression;
    return isName && OWN_MEMORY_MANAGEMENT.test(textOf(node));
  }

  /** Of an object that may be freed. */
  private takesAddress(node: Ast.Node): boolean {
    if (node instanceof this.as.PropertyAccessExpression) {
      return node.property.text === "dataStart" && !this.isGlobalConstant(node.expression);
    }
    const isCast = node instanceof this.as.CallExpression && textOf(node.expression) === "changetype";
    return isCast && !(isOfNumber(node) && this.isGlobalConstant(node.args[0]));
  }

  /** What such a constant refers to lives for ever. Scopes are not resolved, so all of that name must be one. */
  private isGlobalConstant(name: Ast.Node): boolean {
    const { as } = this;
    const declarations = this.nodes.filter(
      (node) =>
        (node instanceof as.VariableDeclaration || node instanceof as.ParameterNode) && node.name.text === textOf(name),
    );
    const isConstant = (node: Ast.Node): boolean =>
      node instanceof as.VariableDeclaration && node.is(as.CommonFlags.Const);
    return declarations.length > 0 && declarations.every((node) => isConstant(node) && !this.functionAround(node));
  }

  /** Whether the value of an expression may outlive the job. */
  private mayBeKept(value: Ast.Node): boolean {
    const { as } = this;
    const user = this.parents.get(value) as Ast.Node;
    // As the body of an arrow function, such a statement returns its value.
    if (user instanceof as.ExpressionStatement) return this.parents.get(user) instanceof as.FunctionDeclaration;
    if (user instanceof as.ForStatement) return false;
    if (user instanceof as.VariableDeclaration) return this.mayBeKeptFrom(user);
    if (user instanceof as.CallExpression) return this.mayBeKeptBy(user, user.args.indexOf(value));
    if (user instanceof as.BinaryExpression) {
      const operator = as.operatorTokenToString(user.operator);
      if (COMPARISON.test(operator)) return false;
      return (operator.endsWith("=") && value === user.right) || this.mayBeKept(user);
    }
    const passesItOn = [as.ParenthesizedExpression, as.AssertionExpression, as.UnaryExpression];
    return !passesItOn.some((kind) => user instanceof kind) || this.mayBeKept(user);
  }

  private mayBeKeptBy(call: Ast.CallExpression, argument: number): boolean {
    const name = textOf(call.expression);
    const callees = this.nodes
      .filter((node) => node instanceof this.as.FunctionDeclaration)
      .filter((each) => each.body && each.name.text === name);
    if (callees.length === 0) return !(BORROWERS.test(name) || (name === "store" && argument === 0));
    return callees.some(
      ({ signature: { parameters } }) => !parameters[argument] || this.mayBeKeptFrom(parameters[argument]),
    );
  }

  /** A local variable or a parameter ends with its function, so it depends on its uses. */
  private mayBeKeptFrom(variable: Ast.VariableDeclaration | Ast.ParameterNode): boolean {
    if (this.followed.has(variable)) return false;
    this.followed.add(variable);
    const scope = this.functionAround(variable);
    if (scope === undefined) return true;
    const isUse = (node: Ast.Node): boolean =>
      node instanceof this.as.IdentifierExpression && node !== variable.name && node.text === variable.name.text;
    return [...nodesOf(this.as, scope)].some((node) => isUse(node) && this.mayBeKept(node));
  }

  private functionAround(node: Ast.Node): Ast.Node | undefined {
    const parent = this.parents.get(node);
    return parent === undefined || parent instanceof this.as.FunctionDeclaration ? parent : this.functionAround(parent);
  }
}

/** `sources` are the workload's own, without the standard library. */
export function mayKeepBareAddresses(as: Compiler, sources: readonly Ast.Source[]): boolean {
  return new AddressSearch(as, sources).findsAny();
}
