/** The instruction table in the form that the core's decoder reads. The host writes an opcode's rules on its first use. */

/** Byte offsets within a program's rule book. */
export const enum RuleBook {
  // As in `Block`.
  WordsBase = 0,
  DecodedBase = 4,
  CodeAddress = 8,
  /** By opcode, the address of its first rule, or 0. Its last rule fits every word. */
  FirstRules = 16,
  Rules = 272,
}

export const enum Opcode {
  Shift = 26,
  Count = 64,
}

/** Byte offsets within a rule. It starts with a `Decoded` instruction, to which the fields of the word are then added. */
export const enum Rule {
  /** It fits a word if `(word & mask) === match`. */
  Mask = 16,
  Match = 20,
  /** An `Immediate`, and for an unsigned one, where its bits lie. */
  ImmediateKind = 24,
  ImmediateShift = 25,
  ImmediateBits = 26,
  MoveCount = 27,
  /** Room for a move to every register of a `Decoded` instruction. */
  Moves = 28,
  Bytes = 64,
}

export const enum Immediate {
  Unsigned,
  Signed,
  Branch,
  Jump,
}

/** Byte offsets within a move, which adds `((word >> shift) & mask) << scale` to one byte of the decoded instruction. */
export const enum Move {
  Target = 0,
  Shift = 1,
  Mask = 2,
  Scale = 3,
  Bytes = 4,
}
