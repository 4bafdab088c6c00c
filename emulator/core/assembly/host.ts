/** What the core leaves to TypeScript. A context is named by its index, an instruction by its index in the code. */

/** Writes the rules for the instruction's opcode, and decodes it. */
export declare function decodeNewOpcode(context: i32, instruction: u32): void;
/** Pauses the context with a `FaultKind`. */
export declare function fault(context: i32, instruction: u32, kind: i32): void;
/** Whether a load or store that is not plainly allowed may go ahead; if not, the context pauses with a fault. */
export declare function admitAccess(context: i32, instruction: u32, offset: u32): bool;
/** Carries out a floating-point instruction. Returns false if it faults. */
export declare function executeFpu(context: i32, instruction: u32): bool;
/** After `announceInstructions`: the interpreter is about to try this instruction. The host decodes it. */
export declare function announce(context: i32, instruction: u32, isInDelaySlot: bool): void;
/** Reports an instruction that will commit `commitDelayCycles` after the engine's epoch. */
export declare function observe(context: i32, instruction: u32, commitDelayCycles: i32): void;
