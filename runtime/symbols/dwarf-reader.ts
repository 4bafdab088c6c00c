/** The encodings of 32-bit DWARF, versions 2 to 5. Damaged data ends in a RangeError. */

export type Sections = Readonly<Record<string, Uint8Array | undefined>>;

/** How an attribute's value is encoded: DWARF's DW_FORM codes. A digit in a name is a length in bytes. */
// biome-ignore format: related forms share a line
export const enum Form {
  Address = 0x01, AddressIndex = 0x1b, AddressIndex1 = 0x29, AddressIndex2, AddressIndex3, AddressIndex4,
  Data1 = 0x0b, Data2 = 0x05, Data4, Data8, Data16 = 0x1e, Signed = 0x0d, Unsigned = 0x0f, ImplicitConstant = 0x21,
  Flag = 0x0c, FlagPresent = 0x19,
  String = 0x08, StringOffset = 0x0e, LineStringOffset = 0x1f, OtherFileString = 0x1d,
  StringIndex = 0x1a, StringIndex1 = 0x25, StringIndex2, StringIndex3, StringIndex4,
  SectionReference = 0x10, Reference1, Reference2, Reference4, Reference8, Reference,
  OtherFileReference4 = 0x1c, OtherFileReference8 = 0x24, TypeSignature = 0x20,
  Block = 0x09, Block1, Block2 = 0x03, Block4, Expression = 0x18,
  SectionOffset = 0x17, LocationListIndex = 0x22, RangeListIndex, Indirect = 0x16,
}

export function isStringIndex(form: number): boolean {
  return form === Form.StringIndex || (form >= Form.StringIndex1 && form <= Form.StringIndex4);
}

export function isAddressIndex(form: number): boolean {
  return form === Form.AddressIndex || (form >= Form.AddressIndex1 && form <= Form.AddressIndex4);
}

/** By length in bytes. */
// biome-ignore format: a table
const FIXED_FORMS: Readonly<Record<number, readonly Form[]>> = {
  0: [Form.FlagPresent, Form.ImplicitConstant],
  1: [Form.Data1, Form.Reference1, Form.StringIndex1, Form.AddressIndex1, Form.Flag],
  2: [Form.Data2, Form.Reference2, Form.StringIndex2, Form.AddressIndex2],
  3: [Form.StringIndex3, Form.AddressIndex3],
  4: [Form.Data4, Form.Reference4, Form.StringIndex4, Form.AddressIndex4, Form.Address, Form.SectionReference,
    Form.SectionOffset, Form.OtherFileReference4, Form.OtherFileString],
  8: [Form.Data8, Form.Reference8, Form.TypeSignature, Form.OtherFileReference8],
  16: [Form.Data16],
};
const FORM_BYTES = new Map(
  Object.entries(FIXED_FORMS).flatMap(([bytes, forms]) => forms.map((form) => [form, Number(bytes)] as const)),
);
// biome-ignore format: a table
const VARIABLE_NUMBER_FORMS = [
  Form.Signed, Form.Unsigned, Form.Reference, Form.StringIndex, Form.AddressIndex, Form.LocationListIndex, Form.RangeListIndex,
];
/** Blocks, with the bytes that give their length; 0 for a number of variable length. */
const BLOCK_FORMS: Readonly<Record<number, number>> = {
  [Form.Block]: 0,
  [Form.Expression]: 0,
  [Form.Block1]: 1,
  [Form.Block2]: 2,
  [Form.Block4]: 4,
};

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
