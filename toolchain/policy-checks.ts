/** What the compiler would let pass in a policy: a callback that is never called, and a bad argument to the kernel. */
import type * as Ast from "assemblyscript";
import { InputError } from "../emulator/input-error.js";
import { basename } from "../support/paths.js";
import { slipOf } from "../support/suggest.js";
import { KERNEL_ENTRY, POLICY_FILE, type SourcePaths } from "./source-paths.js";
import { type Compiler, nodesOf } from "./syntax-tree.js";

/** As kernel/callbacks.ts calls them. */
const CALLBACKS = [
  "start",
  "onRelease",
  "onSlot",
  "onEnd",
  "shed",
  "rank",
  "rankUntil",
  "prepareTick",
  "onBudgetUsed",
  "threadPriority",
];

/** By function of "rmtp/policy": an argument, and what kernel/checks.ts puts round it. Only the call knows its line. */
const CHECKS = new Map(
  Object.entries({
    taskAt: { argument: 0, check: "checkIndex" },
    drop: { argument: 0, check: "checkDrop" },
    pin: { argument: 1, check: "checkWorker" },
  }),
);

function lineOf({ range }: Ast.Node): number {
  return range.source.lineAt(range.start);
}

/** A policy may have functions of its own, so only one that nothing uses is taken for a callback gone wrong. */
function refuseLostCallbacks(as: Compiler, policy: Ast.Source, all: readonly Ast.Source[], path: string): void {
  const names = all.flatMap((source) =>
    [...nodesOf(as, source)].filter((node) => node instanceof as.IdentifierExpression),
  );
  const isUsed = (name: Ast.IdentifierExpression): boolean =>
    names.some((use) => use !== name && use.text === name.text);
  const refuse = (name: Ast.IdentifierExpression, remedy: string): never => {
    throw new InputError(`${path}: line ${lineOf(name)}: the kernel never calls ${name.text}; ${remedy}`);
  };
  for (const statement of policy.statements) {
    const isFunction = statement instanceof as.FunctionDeclaration;
    const members = statement instanceof as.ExportStatement ? (statement.members ?? []) : [];
    for (const name of isFunction ? [statement.name] : members.map((member) => member.exportedName)) {
      const meant = slipOf(name.text, CALLBACKS);
      if (meant && !(isFunction && isUsed(name))) refuse(name, `did you mean ${meant}?`);
      const isHidden = isFunction && !statement.is(as.CommonFlags.Export);
      if (isHidden && CALLBACKS.includes(name.text) && !isUsed(name)) refuse(name, "export it");
    }
  }
}

/** The functions of "rmtp/policy", by what the source calls them. */
function importedNames(as: Compiler, source: Ast.Source): Map<string, string> {
  const names = new Map<string, string>();
  for (const statement of source.statements) {
    if (!(statement instanceof as.ImportStatement) || statement.path.value !== "rmtp/policy") continue;
    const { declarations, namespaceName } = statement;
    for (const { name, foreignName } of declarations ?? []) names.set(name.text, foreignName.text);
    if (namespaceName) for (const name of CHECKS.keys()) names.set(`${namespaceName.text}.${name}`, name);
  }
  return names;
}

function addChecks(as: Compiler, source: Ast.Source, fileName: string): void {
  const { Node } = as;
  const imported = importedNames(as, source);
  // A name that no source can hold.
  const nameOf = (check: string): Ast.IdentifierExpression =>
    Node.createIdentifierExpression(`#${check}`, source.range);
  const calls = [...nodesOf(as, source)].filter((node) => node instanceof as.CallExpression);
  for (const { range, args, expression } of calls) {
    const { argument, check } = CHECKS.get(imported.get(expression.range.toString()) ?? "") ?? {};
    if (check === undefined || argument === undefined || argument >= args.length) continue;
    const file = Node.createStringLiteralExpression(fileName, range);
    const line = Node.createIntegerLiteralExpression(i64_new(lineOf(expression)), range);
    args[argument] = Node.createCallExpression(nameOf(check), null, [args[argument], file, line], range);
  }
  const { range } = source;
  const checks = [...CHECKS.values()].map(({ check }) =>
    Node.createImportDeclaration(Node.createIdentifierExpression(check, range), nameOf(check), range),
  );
  source.statements.push(
    Node.createImportStatement(checks, Node.createStringLiteralExpression("rmtp/checks", range), range),
  );
}

/** Refuses lost callbacks, and adds the checks of arguments to the sources. */
export function checkPolicySources(as: Compiler, sources: readonly Ast.Source[], { locate }: SourcePaths): void {
  const own = sources.filter((source) => !source.isLibrary);
  for (const source of own) {
    const path = locate(".", source.normalizedPath) ?? source.normalizedPath;
    if (source.normalizedPath === POLICY_FILE) refuseLostCallbacks(as, source, own, path);
    if (source.normalizedPath !== KERNEL_ENTRY) addChecks(as, source, basename(path));
  }
}
