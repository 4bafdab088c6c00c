import { Code } from "../isa/code.js";
import { accessBytes } from "../isa/instructions.js";
import { Op } from "../isa/op.js";
import type { Machine } from "../machine.js";
import { FaultKind, Pause } from "../memory/block.js";
import { MemoryPlan, PhysicalMemory } from "../memory/physical-memory.js";
import { formatAddress, type Program } from "../program.js";
import { type Clock, Context } from "./context.js";
import { type Core, type CoreHost, instantiateCore } from "./core.js";
import { executeFpu } from "./fpu.js";
import { type CodePlacement, placeCode, placeContext } from "./layout.js";
import { HardwareThread } from "./threads.js";

/** The state of the processor, which either engine can drive. */
export class Chip {
  readonly clock: Clock = { cycle: 0 };
  readonly memory: PhysicalMemory;
  readonly core: Core;
  readonly contexts: readonly Context[];
  readonly threads: readonly HardwareThread[];
  observe: CoreHost["observe"] = () => {};
  announce: CoreHost["announce"] = () => {};

  constructor(
    readonly machine: Machine,
    programs: readonly Program[],
  ) {
    const plan = new MemoryPlan();
    const distinct = [...new Set(programs)];
    const codePlacements = distinct.map((program) => placeCode(program, machine.cacheLineBytes, plan));
    const placements = programs.map((program) =>
      placeContext(program, codePlacements[distinct.indexOf(program)], machine.cacheLineBytes, plan),
    );
    this.memory = new PhysicalMemory(plan);
    this.core = instantiateCore(machine, this.memory, this.makeHost());
    const codes = distinct.map((program, at) => this.loadCode(program, codePlacements[at]));
    this.contexts = programs.map(
      (program, index) => new Context(index, codes[distinct.indexOf(program)], placements[index], this),
    );
    this.threads = Array.from({ length: machine.hardwareThreads }, (_, index) => new HardwareThread(index));
  }

  private loadCode(program: Program, placement: CodePlacement): Code {
    const decode = (index: number): boolean => this.core.decode(placement.ruleBookBase, index);
    return new Code(program, this.machine, this.memory.bytes.buffer, placement, decode);
  }

  private makeHost(): CoreHost {
    return {
      decodeNewOpcode: (context, instruction) => this.contexts[context].code.decode(instruction),
      fault: (context, instruction, kind) => pauseForFault(this.contexts[context], instruction, kind),
      admitAccess: (context, instruction, offset) => admitAccess(this.contexts[context], instruction, offset >>> 0),
      executeFpu: (context, instruction) => {
        executeFpu(this.contexts[context], instruction);
        return this.contexts[context].pause === Pause.None;
      },
      announce: (context, instruction, isInDelaySlot) => this.announce(context, instruction, isInDelaySlot),
      observe: (context, instruction, commitDelayCycles) => this.observe(context, instruction, commitDelayCycles),
    };
  }
}

function admitAccess(context: Context, instruction: number, offset: number): boolean {
  const { op } = context.code.operationAt(instruction);
  const refusal = context.space.refusal(offset, accessBytes(op), op >= Op.FirstStore);
  if (refusal === undefined) return true;
  context.pauseForFault(instruction, refusal, { address: (context.program.startAddress + offset) >>> 0 });
  return false;
}

function pauseForFault(context: Context, instruction: number, kind: FaultKind): void {
  const word = context.code.words[instruction];
  if (kind === FaultKind.NoCode) context.pauseForFault(instruction, "jump to an address that holds no code");
  else if (kind === FaultKind.UnalignedJump) context.pauseForFault(instruction, "jump to an unaligned address");
  else if (kind === FaultKind.BranchInDelaySlot) context.pauseForFault(instruction, "branch in a delay slot");
  else if (kind === FaultKind.Overflow) context.pauseForFault(instruction, "integer overflow");
  else if (kind === FaultKind.Break) context.pauseForFault(instruction, "break", { trapCode: (word >> 16) & 0x3ff });
  // Only a trap's register forms, whose opcode is 0, have a code.
  else if (kind === FaultKind.Trap)
    context.pauseForFault(instruction, "trap", { trapCode: word >> 26 ? 0 : (word >> 6) & 0x3ff });
  else context.pauseForFault(instruction, `unknown instruction ${formatAddress(word)}`);
}
