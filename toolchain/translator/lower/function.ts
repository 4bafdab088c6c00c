/** Turns the body of a valid WebAssembly function into a graph. */
import { Builder, type Variable } from "../ir/builder.js";
import type { Graph } from "../ir/graph.js";
import { Trap } from "../traps.js";
import {
  blockSignature,
  type FunctionBody,
  functionBody,
  functionSignature,
  type Instruction,
  type Signature,
  type ValueType,
} from "../wasm/module.js";
import { type Address, checkedAddress, loadValue, storeValue } from "./access.js";
import { localsAssignedInLoops } from "./assignments.js";
import { ControlStack } from "./control.js";
import type { Environment } from "./environment.js";
import { selectValue } from "./i64.js";
import { lowerNumeric } from "./numeric.js";
import { constantValue, partTypes, type Value, valuesOf } from "./values.js";

const OPENS_BLOCK = new Set(["block", "loop", "if"]);
/** How many values each `table.*` instruction takes from the stack. */
const TABLE_OPERANDS: Readonly<Record<string, number>> = {
  size: 0,
  get: 1,
  set: 2,
  grow: 2,
  fill: 3,
  copy: 3,
  init: 3,
};

class FunctionLowering {
  private readonly b: Builder;
  private readonly stack: ControlStack;
  /** The variables of each local that the code names; the others cost nothing. */
  private readonly locals = new Map<number, Variable[]>();
  /** The variables of each loop's parameters. */
  private readonly loopVariables = new Map<Instruction, Variable[]>();
  private readonly assignedInLoops: Map<Instruction, Set<number>>;

  constructor(
    private readonly environment: Environment,
    private readonly signature: Signature,
    private readonly body: FunctionBody,
  ) {
    this.b = new Builder(partTypes(signature.parameters));
    this.stack = new ControlStack(this.b, environment.dataArea);
    this.assignedInLoops = localsAssignedInLoops(body.instructions);
    this.declareLocals();
    this.declareLoopParameters();
  }

  run(): Graph {
    const { b, stack } = this;
    stack.beginBlock({ parameters: [], results: this.signature.results });
    // Blocks that open in unreachable code are skipped whole.
    let skippedDepth = 0;
    for (const instruction of this.body.instructions) {
      const { name } = instruction;
      if (b.reachable || (skippedDepth === 0 && (name === "end" || name === "else"))) this.lower(instruction);
      else if (OPENS_BLOCK.has(name)) skippedDepth++;
      else if (name === "end") skippedDepth--;
    }
    return b.reachable ? this.return() : b.graph;
  }

  private return(): Graph {
    return this.environment.results.return(this.b, this.stack.popNodes(this.signature.results.length));
  }

  private declareLocals(): void {
    const { b, body } = this;
    const parameters = valuesOf(this.signature.parameters, b.graph.parameters);
    const types = body.locals.flatMap(({ count, type }) => Array<ValueType>(count).fill(type));
    for (const { name, immediate: local } of body.instructions) {
      if (!name.startsWith("local.") || this.locals.has(local)) continue;
      const initial = parameters[local] ?? constantValue(b, types[local - parameters.length], { name, immediate: 0 });
      const variables = initial.map((part) => b.declare(part));
      this.locals.set(local, variables);
    }
  }

  private declareLoopParameters(): void {
    const { b } = this;
    for (const loop of this.assignedInLoops.keys()) {
      const types = partTypes(blockSignature(this.environment.module, loop).parameters);
      this.loopVariables.set(
        loop,
        types.map((type) => b.declare(b.graph.constant(type, 0))),
      );
    }
  }

  private variablesOf(local: number): Variable[] {
    return this.locals.get(local) ?? [];
  }

  private lower(instruction: Instruction): void {
    const [group, operation] = instruction.name.split(".");
    if (operation === undefined) this.lowerControl(instruction);
    else if (group === "local") this.lowerLocal(operation, instruction.immediate);
    else if (group === "global") this.lowerGlobal(operation, instruction.immediate);
    else if (group === "memory") this.lowerMemory(operation, instruction.immediate);
    else if (group === "table") this.lowerTable(operation, instruction);
    else if (group === "ref") this.lowerReference(operation, instruction);
    else if (group === "data") this.environment.memory.segments.drop(this.b, instruction.immediate);
    else if (group === "elem") this.environment.tables.segments.drop(this.b, instruction.immediate);
    else this.stack.push(this.lowerTyped(group as ValueType, operation, instruction));
  }

  private lowerControl(instruction: Instruction): void {
    const { b, stack } = this;
    const { module } = this.environment;
    const { immediate, second = 0 } = instruction;
    switch (instruction.name) {
      case "unreachable":
        b.trap(Trap.Unreachable);
        break;
      case "block":
        stack.beginBlock(blockSignature(module, instruction));
        break;
      case "loop":
        stack.beginLoop(
          blockSignature(module, instruction),
          this.loopVariables.get(instruction) ?? [],
          [...(this.assignedInLoops.get(instruction) ?? [])].flatMap((local) => this.variablesOf(local)),
        );
        break;
      case "if":
        stack.beginIf(blockSignature(module, instruction));
        break;
      case "else":
        stack.beginElse();
        break;
      case "end":
        stack.end();
        break;
      case "br":
        stack.branch(immediate);
        break;
      case "br_if":
        stack.branchIf(immediate, stack.pop()[0]);
        break;
      case "br_table":
        stack.branchTable(instruction.labels ?? [], immediate);
        break;
      case "return":
        this.return();
        break;
      case "call":
        this.lowerCall(immediate);
        break;
      case "call_indirect":
        this.lowerIndirectCall(module.types[immediate], second);
        break;
      case "drop":
        stack.pop();
        break;
      case "select": {
        const [[condition], whenFalse, whenTrue] = [stack.pop(), stack.pop(), stack.pop()];
        stack.push(selectValue(b, condition, whenTrue, whenFalse));
      }
    }
  }

  private lowerCall(functionIndex: number): void {
    const { b, stack } = this;
    const { module, intrinsics, routines, results } = this.environment;
    const signature = functionSignature(module, functionIndex);
    const inputs = stack.popNodes(signature.parameters.length);
    const nodes =
      intrinsics[functionIndex]?.(b, inputs) ??
      results.call(b, { kind: "direct", routine: routines[functionIndex] }, inputs, signature.results);
    stack.pushNodes(signature.results, nodes);
  }

  private lowerIndirectCall(signature: Signature, table: number): void {
    const { b, stack } = this;
    const { tables, results } = this.environment;
    const [callee, address] = tables.find(b, table, signature, stack.pop()[0]);
    const inputs = [...stack.popNodes(signature.parameters.length), address];
    stack.pushNodes(signature.results, results.call(b, callee, inputs, signature.results));
  }

  private lowerLocal(operation: string, local: number): void {
    const { b, stack } = this;
    const variables = this.variablesOf(local);
    if (operation !== "get") for (const [index, part] of stack.pop().entries()) b.set(variables[index], part);
    if (operation !== "set") stack.push(variables.map((variable) => b.get(variable)));
  }

  private lowerGlobal(operation: string, index: number): void {
    const { b, stack, environment } = this;
    const { type, mutable, initial } = environment.module.globals[index];
    const address = { base: b.graph.dataArea, offset: environment.globalOffsets[index] };
    if (operation === "set") storeValue(b, stack.pop(), address);
    else if (mutable) stack.push(loadValue(b, type, address));
    else stack.push(constantValue(b, type, environment.tables.constant(initial)));
  }

  private lowerMemory(operation: string, segment: number): void {
    const { b, stack } = this;
    const { memory } = this.environment;
    if (operation === "size") stack.push([memory.sizePages(b)]);
    else if (operation === "grow") stack.push([memory.grow(b, stack.pop()[0])]);
    else {
      const [target, sourceOrValue, sizeBytes] = stack.popNodes(3);
      if (operation === "init") memory.init(b, segment, target, sourceOrValue, sizeBytes);
      else memory[operation as "copy" | "fill"](b, target, sourceOrValue, sizeBytes);
    }
  }

  private lowerTable(operation: string, { immediate, second = 0 }: Instruction): void {
    const { b, stack } = this;
    const { tables } = this.environment;
    const [x, y, z] = stack.popNodes(TABLE_OPERANDS[operation]);
    if (operation === "size") stack.push([tables.size(b, immediate)]);
    else if (operation === "get") stack.push([tables.get(b, immediate, x)]);
    else if (operation === "grow") stack.push([tables.grow(b, immediate, x, y)]);
    else if (operation === "set") tables.set(b, immediate, x, y);
    else if (operation === "fill") tables.fill(b, immediate, x, y, z);
    else if (operation === "copy") tables.copy(b, immediate, second, x, y, z);
    else tables.init(b, second, immediate, x, y, z);
  }

  private lowerReference(operation: string, instruction: Instruction): void {
    const { b, stack } = this;
    if (operation === "is_null") stack.push([b.not(stack.pop()[0])]);
    else stack.push([b.int(this.environment.tables.constant(instruction).immediate)]);
  }

  private lowerTyped(type: ValueType, operation: string, instruction: Instruction): Value {
    const { b, stack } = this;
    const { reservedBytes } = this.environment.memory;
    const popAddress = (): Address => checkedAddress(b, reservedBytes, type, stack.pop()[0], instruction.immediate);
    if (operation === "const") return constantValue(b, type, instruction);
    if (operation.startsWith("load")) return loadValue(b, type, popAddress(), operation);
    if (!operation.startsWith("store")) return lowerNumeric(b, type, operation, stack.pop);
    storeValue(b, stack.pop(), popAddress(), operation);
    return [];
  }
}

export function lowerFunction(environment: Environment, functionIndex: number): Graph {
  const { module, intrinsics } = environment;
  const signature = functionSignature(module, functionIndex);
  const body = functionBody(module, functionIndex);
  if (body !== undefined) return new FunctionLowering(environment, signature, body).run();
  // An import that is exported, or in the table, needs an address.
  const b = new Builder(partTypes(signature.parameters));
  const results = intrinsics[functionIndex](b, b.graph.parameters);
  return b.reachable ? b.return(results) : b.graph;
}
