/** The encodings of 32-bit DWARF, versions 2 to 5. Damaged data ends in a RangeError. */

export type Sections = Readonly<Record<string, Uint8Array | undefined>>;

export const enum Form {
  Address = 0x01,
  String = 0x08,
  StringOffset = 0x0e,
  SectionReference = 0x10,
  Indirect = 0x16,
  LineStringOffset = 0x1f,
  ImplicitConstant = 0x21,
  RangeListIndex = 0x23,
}

export const STRING_INDEX_FORMS: readonly number[] = [0x1a, 0x25, 0x26, 0x27, 0x28];
export const ADDRESS_INDEX_FORMS: readonly number[] = [0x1b, 0x29, 0x2a, 0x2b, 0x2c];

/** By length in bytes. */
const FIXED_FORMS: Readonly<Record<number, readonly number[]>> = {
  0: [0x19, Form.ImplicitConstant],
  1: [0x0b, 0x0c, 0x11, 0x25, 0x29],
  2: [0x05, 0x12, 0x26, 0x2a],
  3: [0x27, 0x2b],
  4: [Form.Address, 0x06, Form.SectionReference, 0x13, 0x17, 0x1c, 0x1d, 0x28, 0x2c],
  8: [0x07, 0x14, 0x20, 0x24],
  16: [0x1e],
};
const FORM_BYTES = new Map(
  Object.entries(FIXED_FORMS).flatMap(([bytes, forms]) => forms.map((form) => [form, Number(bytes)] as const)),
);
const VARIABLE_NUMBER_FORMS = [0x0d, 0x0f, 0x15, 0x1a, 0x1b, 0x22, Form.RangeListIndex];
/** Blocks, with the bytes that give their length; 0 for a number of variable length. */
const BLOCK_FORMS: Readonly<Record<number, number>> = { 3: 2, 4: 4, 9: 0, 10: 1, 24: 0 };

export class DwarfReader {
  private readonly bytes: Uint8Array;

  constructor(
    private readonly sections: Sections,
    name: string,
    public offset = 0,
  ) {
    this.bytes = sections[name] ?? new Uint8Array();
  }

  get isAtEnd(): boolean {
    return this.offset >= this.bytes.length;
  }

  byte(): number {
    if (this.isAtEnd) throw new RangeError("DWARF data ends early");
    return this.bytes[this.offset++];
  }

  fixed(lengthBytes: number): number {
    let value = 0;
    for (let at = 0; at < lengthBytes; at++) value += this.byte() * 256 ** at;
    return value;
  }

  /** LEB128. */
  number(isSigned = false): number {
    for (let [value, scale] = [0, 1]; ; scale *= 128) {
      const byte = this.byte();
      value += (byte & 127) * scale;
      if (byte < 128) return isSigned && byte & 64 ? value - 128 * scale : value;
    }
  }

  text(): string {
    const start = this.offset;
    while (this.byte() !== 0);
    return new TextDecoder().decode(this.bytes.subarray(start, this.offset - 1));
  }

  /** Reads a unit's length, and gives the offset of its end. */
  unitEnd(): number {
    return this.fixed(4) + this.offset;
  }

  /** A block is skipped, and gives 0. An index is left for the caller to follow. */
  value(form: number): number | string {
    const lengthBytes = FORM_BYTES.get(form);
    if (lengthBytes !== undefined) return this.fixed(lengthBytes);
    if (VARIABLE_NUMBER_FORMS.includes(form)) return this.number();
    if (form === Form.String) return this.text();
    if (form === Form.StringOffset) return new DwarfReader(this.sections, "str", this.fixed(4)).text();
    if (form === Form.LineStringOffset) return new DwarfReader(this.sections, "line_str", this.fixed(4)).text();
    if (form === Form.Indirect) return this.value(this.number());
    if (BLOCK_FORMS[form] === undefined) throw new RangeError(`unknown DWARF form ${form}`);
    const blockBytes = BLOCK_FORMS[form] === 0 ? this.number() : this.fixed(BLOCK_FORMS[form]);
    this.offset += blockBytes;
    return 0;
  }
}

/** Calls `readUnit` at the start of each unit's contents. A unit that cannot be read costs only itself. */
export function forEachUnit(
  sections: Sections,
  name: string,
  readUnit: (reader: DwarfReader, start: number, end: number) => void,
): void {
  const reader = new DwarfReader(sections, name);
  while (!reader.isAtEnd) {
    const start = reader.offset;
    let end = Number.POSITIVE_INFINITY;
    try {
      end = reader.unitEnd();
      readUnit(reader, start, end);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
    }
    reader.offset = end;
  }
}
