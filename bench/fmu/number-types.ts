/** The types of variable that can be signals, and how each lies in the FMU's memory. */
import type { Description } from "./description.js";

type Cells = { [index: number]: number | bigint } & ArrayBufferView;

export interface NumberType {
  /** Ends the names of its functions, as in fmi3GetInt8. */
  readonly suffix: string;
  create(length: number): Cells;
  /** The nearest value that the type holds. */
  fit(value: number): number | bigint;
}

type CellsClass = (new (length: number) => Cells) & { readonly BYTES_PER_ELEMENT: number };

function numberType(suffix: string, Class: CellsClass, fit: NumberType["fit"]): NumberType {
  return { suffix, create: (length) => new Class(length), fit };
}

function integer(suffix: string, Class: CellsClass): NumberType {
  const bits = BigInt(8 * Class.BYTES_PER_ELEMENT);
  const least = suffix.startsWith("U") ? 0n : -(2n ** (bits - 1n));
  const most = least + 2n ** bits - 1n;
  return numberType(suffix, Class, (value) => {
    const whole = BigInt(Math.round(value));
    const held = whole < least ? least : whole > most ? most : whole;
    return bits === 64n ? held : Number(held);
  });
}

const truth = (value: number): number => Number(value !== 0);

const TYPES: Readonly<Record<Description["version"], Readonly<Record<string, NumberType>>>> = {
  2: {
    Real: numberType("Real", Float64Array, Number),
    Integer: integer("Integer", Int32Array),
    Enumeration: integer("Integer", Int32Array),
    Boolean: numberType("Boolean", Int32Array, truth),
  },
  3: {
    Float32: numberType("Float32", Float32Array, Number),
    Float64: numberType("Float64", Float64Array, Number),
    Int8: integer("Int8", Int8Array),
    UInt8: integer("UInt8", Uint8Array),
    Int16: integer("Int16", Int16Array),
    UInt16: integer("UInt16", Uint16Array),
    Int32: integer("Int32", Int32Array),
    UInt32: integer("UInt32", Uint32Array),
    Int64: integer("Int64", BigInt64Array),
    UInt64: integer("UInt64", BigUint64Array),
    Enumeration: integer("Int64", BigInt64Array),
    Boolean: numberType("Boolean", Uint8Array, truth),
  },
};

/** Undefined for strings, binaries and clocks. */
export function numberTypeOf(version: Description["version"], type: string): NumberType | undefined {
  return Object.hasOwn(TYPES[version], type) ? TYPES[version][type] : undefined;
}
