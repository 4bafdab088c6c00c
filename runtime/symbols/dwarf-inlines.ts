/** Where DWARF says that one function's body was inlined into another. */
import { DwarfReader, Form, forEachUnit, isAddressIndex, isStringIndex, type Sections } from "./dwarf-reader.js";

type Range = readonly [startAddress: number, endAddress: number];

export interface InlinedCall {
  /** Mangled, for C++ where the compiler recorded that. */
  readonly symbol: string;
  readonly ranges: readonly Range[];
  /** Where the call was written: a line table's offset, and a file's number in it. */
  readonly table: number;
  readonly file: number;
  readonly line: number;
}

const enum Attribute {
  Name = 0x03,
  LineTable = 0x10,
  LowAddress = 0x11,
  HighAddress = 0x12,
  Origin = 0x31,
  Specification = 0x47,
  Ranges = 0x55,
  CallFile = 0x58,
  CallLine = 0x59,
  LinkageName = 0x6e,
  StringIndexBase = 0x72,
  AddressIndexBase = 0x73,
  RangeIndexBase = 0x74,
  OldLinkageName = 0x2007,
}

const enum RangeKind {
  End,
  IndexedBase,
  IndexedPair,
  IndexedLength,
  OffsetPair,
  Base,
  Pair,
  Length,
}

const [INLINED_TAG, FUNCTION_TAG] = [0x1d, 0x2e];
const NEW_BASE = 0xffffffff;
const MAX_REFERENCES = 8;

interface Abbreviation {
  readonly tag: number;
  readonly fields: readonly { attribute: number; form: number; constant?: number }[];
}

type Entry = ReadonlyMap<number, { form: number; value: number | string }>;

function readAbbreviations(reader: DwarfReader): Map<number, Abbreviation> {
  const abbreviations = new Map<number, Abbreviation>();
  for (let code = reader.number(); code !== 0; code = reader.number()) {
    const [tag, _hasChildren] = [reader.number(), reader.byte()];
    const fields = [];
    for (;;) {
      const [attribute, form] = [reader.number(), reader.number()];
      if (attribute === 0) break;
      fields.push({ attribute, form, constant: form === Form.ImplicitConstant ? reader.number(true) : undefined });
    }
    abbreviations.set(code, { tag, fields });
  }
  return abbreviations;
}

/** Gives the values of a compilation unit's entries, many of which count from something in its first. */
class Unit {
  constructor(
    private readonly sections: Sections,
    private readonly start: number,
    private readonly version: number,
    readonly root: Entry,
  ) {}

  number(entry: Entry, attribute: Attribute): number {
    const { form = 0, value = 0 } = entry.get(attribute) ?? {};
    return isAddressIndex(form) ? this.address(Number(value)) : Number(value);
  }

  text(entry: Entry, attribute: Attribute): string | undefined {
    const { form = 0, value } = entry.get(attribute) ?? {};
    if (!isStringIndex(form)) return value?.toString();
    const offset = this.indexed("str_offsets", Attribute.StringIndexBase, Number(value));
    return new DwarfReader(this.sections, "str", offset).text();
  }

  /** The offset of the entry that says more of this one. */
  origin(entry: Entry): number {
    const { form, value = Number.NaN } = entry.get(Attribute.Origin) ?? entry.get(Attribute.Specification) ?? {};
    return Number(value) + (form === Form.SectionReference ? 0 : this.start);
  }

  ranges(entry: Entry): Range[] {
    if (!entry.has(Attribute.Ranges)) {
      const [low, high] = [this.number(entry, Attribute.LowAddress), this.number(entry, Attribute.HighAddress)];
      return [[low, entry.get(Attribute.HighAddress)?.form === Form.Address ? high : low + high]];
    }
    let offset = this.number(entry, Attribute.Ranges);
    if (this.version < 5) return this.oldRangeList(new DwarfReader(this.sections, "ranges", offset));
    if (entry.get(Attribute.Ranges)?.form === Form.RangeListIndex) {
      offset =
        this.number(this.root, Attribute.RangeIndexBase) + this.indexed("rnglists", Attribute.RangeIndexBase, offset);
    }
    return this.rangeList(new DwarfReader(this.sections, "rnglists", offset));
  }

  private indexed(section: string, base: Attribute, index: number): number {
    return new DwarfReader(this.sections, section, Number(this.root.get(base)?.value ?? 0) + 4 * index).fixed(4);
  }

  private address(index: number): number {
    return this.indexed("addr", Attribute.AddressIndexBase, index);
  }

  private oldRangeList(reader: DwarfReader): Range[] {
    const ranges: Range[] = [];
    for (let base = this.number(this.root, Attribute.LowAddress); ; ) {
      const [low, high] = [reader.fixed(4), reader.fixed(4)];
      if (low === 0 && high === 0) return ranges;
      if (low === NEW_BASE) base = high;
      else ranges.push([base + low, base + high]);
    }
  }

  private rangeList(reader: DwarfReader): Range[] {
    const ranges: Range[] = [];
    let base = this.number(this.root, Attribute.LowAddress);
    for (let kind = reader.byte(); kind !== RangeKind.End; kind = reader.byte()) {
      const address = (): number => {
        if (kind === RangeKind.OffsetPair) return base + reader.number();
        return kind < RangeKind.OffsetPair ? this.address(reader.number()) : reader.fixed(4);
      };
      const low = address();
      if (kind === RangeKind.Base || kind === RangeKind.IndexedBase) base = low;
      else if (kind === RangeKind.Length || kind === RangeKind.IndexedLength) ranges.push([low, low + reader.number()]);
      else ranges.push([low, address()]);
    }
    return ranges;
  }
}

/** A call comes before the calls that were inlined into it. */
export function readInlinedCalls(sections: Sections): InlinedCall[] {
  const functions = new Map<number, { symbol?: string; name?: string; origin: number }>();
  const calls: (Omit<InlinedCall, "symbol"> & { origin: number })[] = [];
  forEachUnit(sections, "info", (reader, start, end) => {
    const version = reader.fixed(2);
    // The unit's type and the size of an address are skipped. Version 5 has them first.
    if (version >= 5) reader.offset += 2;
    const abbreviations = readAbbreviations(new DwarfReader(sections, "abbrev", reader.fixed(4)));
    if (version < 5) reader.offset++;
    let unit: Unit | undefined;
    while (reader.offset < end) {
      const { offset } = reader;
      const { tag, fields = [] } = abbreviations.get(reader.number()) ?? {};
      const entry: Entry = new Map(
        fields.map(({ attribute, form, constant }) => [attribute, { form, value: constant ?? reader.value(form) }]),
      );
      unit ??= new Unit(sections, start, version, entry);
      if (tag === FUNCTION_TAG) {
        const symbol = unit.text(entry, Attribute.LinkageName) ?? unit.text(entry, Attribute.OldLinkageName);
        functions.set(offset, { symbol, name: unit.text(entry, Attribute.Name), origin: unit.origin(entry) });
      } else if (tag === INLINED_TAG) {
        const [file, line] = [unit.number(entry, Attribute.CallFile), unit.number(entry, Attribute.CallLine)];
        const table = unit.number(unit.root, Attribute.LineTable);
        calls.push({ origin: unit.origin(entry), ranges: unit.ranges(entry), table, file, line });
      }
    }
  });
  // A name may stand only on the declaration, some references away. A mangled one is preferred.
  const symbolOf = (offset: number, references: number): string | undefined => {
    const found = references < MAX_REFERENCES ? functions.get(offset) : undefined;
    return found && (found.symbol ?? symbolOf(found.origin, references + 1) ?? found.name);
  };
  return calls.map(({ origin, ...call }) => ({ ...call, symbol: symbolOf(origin, 0) ?? "?" }));
}
