/** Turns a graph into machine code over virtual registers. */
import { instructionNamed } from "../../../emulator/isa/encode.js";
import {
  allNodes,
  type Block,
  type Callee,
  fitsSigned16,
  type Graph,
  type Node,
  Role,
  splitConstant,
  Type,
} from "../ir/graph.js";
import { coldestPreheader } from "../ir/hoist.js";
import { entryOf } from "../maps.js";
import { Trap } from "../traps.js";
import { copy, type Instruction, instruction, Kind, MachineBlock, type Operand } from "./code.js";
import {
  A3,
  argumentLocations,
  type Constant,
  GP,
  isFloatNode,
  MEMORY_LIMIT,
  o32Locations,
  type Physical,
  type Place,
  RA,
  resultLocations,
  V0,
  type Virtual,
  ZERO,
} from "./places.js";
import { type Emitter, selectBranch, selectPure, selectTrap } from "./select-expression.js";

/** The values of $gp and $k1, which never change. */
export interface Pinned {
  readonly dataAddress: number;
  readonly reservedMemoryBytes: number;
}

/** The caller-saved registers that a call may change. */
export type ClobbersOf = (callee: Callee) => readonly Physical[];

/** Works from the last node to the first, so that a node that was fused into all its users gets no code. */
class Selector implements Emitter {
  private readonly machineBlocks: MachineBlock[];
  private readonly virtuals = new Map<Node, Virtual>();
  /** The constants that each preheader loads for its loop. */
  private readonly hoistedConstants: Map<Node, Virtual>[];
  private readonly useCounts = new Map<Node, number>();
  private readonly baseUseCounts = new Map<Node, number>();
  private block: Block;
  private code: Instruction[] = [];

  constructor(
    private readonly graph: Graph,
    private readonly pinned: Pinned,
    private readonly clobbersOf: ClobbersOf,
  ) {
    this.machineBlocks = graph.blocks.map((block) => new MachineBlock(block.frequency));
    this.hoistedConstants = graph.blocks.map(() => new Map());
    this.block = graph.blocks[0];
    const count = (counts: Map<Node, number>, node: Node): unknown => counts.set(node, (counts.get(node) ?? 0) + 1);
    for (const { role, inputs } of allNodes(graph)) {
      for (const input of inputs) count(this.useCounts, input);
      if (role === Role.Load || role === Role.Store) count(this.baseUseCounts, inputs[0]);
    }
  }

  run(): MachineBlock[] {
    for (const block of this.graph.blocks.toReversed()) {
      this.block = block;
      const pieces = [this.capture(() => this.selectExit()), this.capture(() => this.loadHoistedConstants())];
      for (const node of block.nodes.toReversed()) pieces.push(this.capture(() => this.selectNode(node)));
      if (block.index === 0) pieces.push(this.capture(() => this.receiveParameters()));
      this.machineBlocks[block.index].instructions = pieces.reverse().flat();
    }
    return this.machineBlocks;
  }

  use(node: Node): Place {
    const place = this.source(node);
    if (place.kind !== "constant") return place;
    const home = coldestPreheader(this.block, () => true);
    if (home === this.block) return place;
    const { isFloat } = place;
    return entryOf(this.hoistedConstants[home.index], node, () => ({ kind: "virtual", isFloat, constant: place }));
  }

  source(node: Node): Place {
    const isFloat = isFloatNode(node);
    if (node.role === Role.DataArea) return GP;
    if (node.role !== Role.Constant) return entryOf(this.virtuals, node, () => ({ kind: "virtual", isFloat }));
    return isFloat || node.immediate !== 0 ? { kind: "constant", isFloat, node } : ZERO;
  }

  temporary(): Place {
    return { kind: "virtual", isFloat: false };
  }

  emit(mnemonic: string, ...operands: Operand[]): void {
    this.push(instruction(mnemonic, ...operands));
  }

  push(next: Instruction): void {
    this.code.push(next);
  }

  useCount(node: Node): number {
    return this.useCounts.get(node) ?? 0;
  }

  private capture(select: () => void): Instruction[] {
    this.code = [];
    select();
    return this.code;
  }

  private sources(nodes: readonly Node[]): Place[] {
    return nodes.map((node) => this.source(node));
  }

  /** Copies `locations` into those of `nodes` that are used. */
  private receive(nodes: readonly Node[], locations: readonly Place[]): void {
    const isUsed = (_: unknown, index: number): boolean => this.virtuals.has(nodes[index]);
    this.push(copy(this.sources(nodes.filter(isUsed)), locations.filter(isUsed)));
  }

  private receiveParameters(): void {
    const { graph, pinned } = this;
    const { parameters, isEntryPoint } = graph;
    this.receive(parameters, isEntryPoint ? o32Locations(parameters) : argumentLocations(parameters, "incoming"));
    if (!isEntryPoint) return;
    const values = [pinned.dataAddress, pinned.reservedMemoryBytes].map((value) => graph.constant(Type.Int, value));
    this.push(copy([GP, MEMORY_LIMIT], this.sources(values)));
  }

  private loadHoistedConstants(): void {
    for (const virtual of this.hoistedConstants[this.block.index].values()) {
      this.push(copy([virtual], [virtual.constant as Constant]));
    }
  }

  private selectNode(node: Node): void {
    const { op, inputs } = node;
    switch (node.role) {
      case Role.Pure:
        if (this.virtuals.has(node)) selectPure(this, this.source(node), node);
        break;
      case Role.Load:
        this.emit(op, this.source(node), ...this.address(node));
        break;
      case Role.Store:
        this.emit(op, this.use(inputs[1]), ...this.address(node));
        break;
      case Role.BoundsCheck:
        this.emit("tgeu", this.use(inputs[0]), MEMORY_LIMIT, Trap.OutOfBounds);
        break;
      case Role.Trap:
        selectTrap(this, inputs[0], node.immediate);
        break;
      case Role.Call:
        this.selectCall(node, node.callee as Callee);
        break;
      case Role.Hardware: {
        const results = instructionNamed(op).operands.length > inputs.length ? [this.source(node)] : [];
        this.push({ ...instruction(op, ...results, ...inputs.map((input) => this.use(input))), kind: Kind.Fixed });
      }
    }
  }

  /** An addition that serves only as the base of accesses, and so needs no check, joins their offsets. */
  private address({ inputs: [base], immediate }: Node): [offset: number, base: Place] {
    const [root, addend] = splitConstant(base);
    const joins = this.baseUseCounts.get(base) === this.useCount(base) && fitsSigned16(immediate + addend);
    return joins ? [immediate + addend, this.use(root)] : [immediate, this.use(base)];
  }

  private selectCall({ inputs, results }: Node, callee: Callee): void {
    const values = callee.kind === "direct" ? inputs : inputs.slice(0, -1);
    const locations = argumentLocations(values, "outgoing");
    if (callee.kind === "system") {
      this.push(copy([...locations, V0], this.sources(inputs)));
      const writes = [...new Set([V0, A3, ...resultLocations(results)])];
      this.push({ ...instruction("syscall"), kind: Kind.Fixed, reads: [...locations, V0], writes });
    } else {
      this.push(copy(locations, this.sources(values)));
      const call =
        callee.kind === "direct"
          ? { ...instruction("jal"), routine: callee.routine }
          : instruction("jalr", RA, this.use(inputs[values.length]));
      const writes = [RA, ...resultLocations(results), ...this.clobbersOf(callee)];
      this.push({ ...call, reads: [...call.reads, ...locations], writes });
    }
    this.receive(results, resultLocations(results));
  }

  private selectExit(): void {
    const { block } = this;
    const { op, inputs, immediate } = block.exit;
    const machineBlock = this.machineBlocks[block.index];
    const counterparts = (blocks: readonly Block[]): MachineBlock[] => blocks.map((b) => this.machineBlocks[b.index]);
    machineBlock.successors = counterparts(block.successors);
    if (op === "branch") selectBranch(this, inputs[0]);
    else if (op === "trap") this.emit("teq", ZERO, ZERO, immediate);
    else if (op === "table") {
      machineBlock.table = { dataOffset: immediate, cases: counterparts(block.cases) };
      this.emit("jr", this.use(inputs[0]));
    } else if (op === "return") {
      machineBlock.returns = true;
      this.push(copy(resultLocations(inputs), this.sources(inputs)));
      this.push({ ...instruction("jr", RA), reads: [RA, ...resultLocations(inputs)] });
    } else {
      const { phis, predecessors } = block.successors[0];
      const edge = phis.length > 0 ? predecessors.indexOf(block) : 0;
      this.push(copy(this.sources(phis), this.sources(phis.map((phi) => phi.inputs[edge]))));
    }
  }
}

export function selectInstructions(graph: Graph, pinned: Pinned, clobbersOf: ClobbersOf): MachineBlock[] {
  return new Selector(graph, pinned, clobbersOf).run();
}
