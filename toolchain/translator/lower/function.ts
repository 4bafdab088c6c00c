/** Turns the body of a valid WebAssembly function into a graph. */
import { Builder, type Variable } from "../ir/builder.js";
import type { Graph } from "../ir/graph.js";
import { Trap } from "../traps.js";
import {
  type FunctionBody,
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
import { constantValue, PART_TYPES, partTypes, type Value } from "./values.js";

const OPENS_BLOCK = new Set(["block", "loop", "if"]);

class FunctionLowering {
  private readonly b: Builder;
  private readonly stack: ControlStack;
  /** The variables of each local that the code names; the others cost nothing. */
  private readonly locals = new Map<number, Variable[]>();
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
  }

  run(): Graph {
    const { b, stack } = this;
    stack.beginBlock(this.signature.result);
    // Blocks that open in unreachable code are skipped whole.
    let skippedDepth = 0;
    for (const instruction of this.body.instructions) {
      const { name } = instruction;
      if (b.reachable || (skippedDepth === 0 && (name === "end" || name === "else"))) this.lower(instruction);
      else if (OPENS_BLOCK.has(name)) skippedDepth++;
      else if (name === "end") skippedDepth--;
    }
    return b.reachable ? b.return(stack.pop()) : b.graph;
  }

  private declareLocals(): void {
    const { b, body } = this;
    const nodes = [...b.graph.parameters];
    const parameters: Value[] = this.signature.parameters.map((type) => nodes.splice(0, PART_TYPES[type].length));
    const types = body.locals.flatMap(({ count, type }) => Array<ValueType>(count).fill(type));
    for (const { name, immediate: local } of body.instructions) {
      if (!name.startsWith("local.") || this.locals.has(local)) continue;
      const initial = parameters[local] ?? constantValue(b, types[local - parameters.length], { name, immediate: 0 });
      const variables = initial.map((part) => b.declare(part));
      this.locals.set(local, variables);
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
    else if (group === "memory") this.lowerMemory(operation);
    else this.stack.push(this.lowerTyped(group as ValueType, operation, instruction));
  }

  private lowerControl(instruction: Instruction): void {
    const { b, stack } = this;
    const { immediate, result } = instruction;
    switch (instruction.name) {
      case "unreachable":
        b.trap(Trap.Unreachable);
        break;
      case "block":
        stack.beginBlock(result);
        break;
      case "loop":
        stack.beginLoop([...(this.assignedInLoops.get(instruction) ?? [])].flatMap((local) => this.variablesOf(local)));
        break;
      case "if":
        stack.beginIf(result);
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
        b.return(this.signature.result ? stack.pop() : []);
        break;
      case "call":
        stack.push(this.lowerCall(immediate));
        break;
      case "call_indirect":
        stack.push(this.lowerIndirectCall(this.environment.module.types[immediate]));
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

  private lowerCall(functionIndex: number): Value {
    const { module, intrinsics, routines } = this.environment;
    const { parameters, result } = functionSignature(module, functionIndex);
    const inputs = this.stack.popNodes(parameters.length);
    if (functionIndex < intrinsics.length) return intrinsics[functionIndex](this.b, inputs);
    return this.b.call({ kind: "direct", routine: routines[functionIndex] }, inputs, partTypes([result]));
  }

  private lowerIndirectCall(signature: Signature): Value {
    const [index] = this.stack.pop();
    return this.environment.table.call(this.b, signature, this.stack.popNodes(signature.parameters.length), index);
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
    else stack.push(mutable ? loadValue(b, type, address) : constantValue(b, type, initial));
  }

  private lowerMemory(operation: string): void {
    const { b, stack } = this;
    const { memory } = this.environment;
    if (operation === "size") stack.push([memory.sizePages(b)]);
    else if (operation === "grow") stack.push([memory.grow(b, stack.pop()[0])]);
    else {
      const [target, sourceOrValue, sizeBytes] = stack.popNodes(3);
      memory[operation as "copy" | "fill"](b, target, sourceOrValue, sizeBytes);
    }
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
  const body = module.bodies[functionIndex - intrinsics.length];
  if (body !== undefined) return new FunctionLowering(environment, signature, body).run();
  // An import that is exported, or in the table, needs an address.
  const b = new Builder(partTypes(signature.parameters));
  const results = intrinsics[functionIndex](b, b.graph.parameters);
  return b.reachable ? b.return(results) : b.graph;
}
