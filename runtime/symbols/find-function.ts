/** From the name that a user gives to the places where that function's calls begin. */
import { InputError } from "../../emulator/input-error.js";
import { Access, type Program } from "../../emulator/program.js";
import { printable, SymbolTable } from "../../emulator/programs/symbols.js";
import { quote } from "../../support/quote.js";
import { nearestName } from "../../support/suggest.js";
import { readSymbol, withoutTemplateArguments } from "./demangle.js";
import { readInlinedCalls } from "./dwarf-inlines.js";

/** Plain data. */
export interface FoundFunction {
  readonly name: string;
  /** Several, where the compiler has made copies of it. */
  readonly addresses: readonly number[];
  /** Such as "was inlined into main", if the debug information says so. */
  readonly inlining?: string;
  readonly warnings: readonly string[];
}

type Candidate = ReturnType<typeof readSymbol> & { readonly symbol: string; readonly address: number };

export const INLINING_REMEDY = "build with -fno-inline, or mark it __attribute__((noinline))";
const MAX_LISTED_NAMES = 8;

function compact(name: string): string {
  return name.replace(/\s|\[abi:\w+]/g, "");
}

/** What a user may call a function. */
function spellings({ name, parameters }: Candidate): string[] {
  return [name + parameters, name, withoutTemplateArguments(name)].map(compact);
}

/** By the symbol if any has it, else by the name in the source, else by that without its leading scopes. */
function bestMatches(candidates: readonly Candidate[], given: string): Candidate[] {
  const wanted = compact(given);
  // A compiler's cold or partial piece of a function is not where its calls begin.
  const whole = candidates.filter(({ suffix }) => !/\.(cold|part)/.test(suffix));
  const ways = whole.map(spellings);
  const tiers = [
    whole.filter(({ symbol, suffix }) => symbol === given + suffix),
    candidates.filter(({ symbol }) => symbol === given),
    whole.filter((_, at) => ways[at].includes(wanted)),
    whole.filter((_, at) => ways[at].some((way) => way.endsWith(`::${wanted}`))),
  ];
  return tiers.find((tier) => tier.length > 0) ?? [];
}

function atAddress({ name, segments }: Program, given: string): FoundFunction {
  const wanted = Number(given);
  const isCode = segments.some(
    ({ address, bytes, access }) => access & Access.Execute && wanted >= address && wanted < address + bytes.length,
  );
  if (!isCode || wanted % 4 !== 0) throw new InputError(`${name}: no instruction starts at ${given}`);
  return { name: given, addresses: [wanted], warnings: [] };
}

/** By the debug information: the other functions into which the compiler has inlined this one. */
function describeInlining(program: Program, given: string, addresses: readonly number[] = []): string | undefined {
  const symbols = new SymbolTable(program);
  const copies = readInlinedCalls(program.debugSections ?? {}).map(({ symbol, ranges }) => {
    return { ...readSymbol(symbol), symbol, address: ranges[0]?.[0] ?? 0 };
  });
  const holders = bestMatches(copies, given)
    .flatMap(({ address }) => symbols.find(address) ?? [])
    .filter(({ address }) => !addresses.includes(address));
  const names = [...new Set(holders.map(({ name }) => printable(readSymbol(name).name)))];
  return names.length === 0 ? undefined : `was inlined into ${names.slice(0, MAX_LISTED_NAMES).join(", ")}`;
}

function describeMissing(program: Program, candidates: readonly Candidate[], given: string): string {
  const inlining = describeInlining(program, given);
  if (inlining) return `${quote(given)} ${inlining}, and has no code of its own; ${INLINING_REMEDY}`;
  if (candidates.length === 0) {
    return `has no symbols, so ${quote(given)} cannot be found; do not strip it, or give the address, as in 0x400a10`;
  }
  const nearest = nearestName(given, [...new Set(candidates.map(({ name }) => name))]);
  const opening = nearest === undefined ? "if" : `did you mean ${printable(nearest)}? If`;
  return `has no function ${quote(given)}; ${opening} the compiler inlined it, ${INLINING_REMEDY}`;
}

/** Without a name: `main`, or else the whole program. Throws an InputError unless exactly one function is meant. */
export function findFunction(program: Program, given?: string): FoundFunction {
  if (program.format !== "elf") {
    throw new InputError(`${program.name}: a function can be named only in an ELF file; this workload's job is run()`);
  }
  if (given === undefined && !program.symbols.some(({ name }) => name === "main")) {
    const warnings = [`${program.name} has no symbol main, so the whole program is timed, from its entry point`];
    return { name: "the entry point", addresses: [program.entryAddress], warnings };
  }
  const wanted = given ?? "main";
  if (/^0x[\da-f]+$/i.test(wanted)) return atAddress(program, wanted);
  const candidates = program.symbols.map(({ name, address }) => ({ ...readSymbol(name), symbol: name, address }));
  const matches = bestMatches(candidates, wanted);
  const names = [...new Set(matches.map(({ name, parameters }) => printable(name + parameters)))];
  if (names.length === 0) throw new InputError(`${program.name}: ${describeMissing(program, candidates, wanted)}`);
  if (names.length > 1) {
    const listed = names.slice(0, MAX_LISTED_NAMES).join("; ");
    throw new InputError(`${program.name}: ${quote(wanted)} names ${names.length} functions; give one, of ${listed}`);
  }
  const [name] = names;
  const namesakes = new Set(matches.filter(({ symbol }) => symbol === wanted).map(({ address }) => address)).size;
  const addresses = [...new Set(matches.map(({ address }) => address))];
  const inlining = describeInlining(program, wanted, addresses);
  const isSplit = candidates.some(({ symbol }) => symbol.startsWith(`${matches[0].symbol}.part.`));
  const warnings: string[] = [];
  if (namesakes > 1)
    warnings.push(`${namesakes} functions are named ${name}, and the calls of all count; an address picks one`);
  if (inlining) warnings.push(`${name} ${inlining}, where its calls are not timed; ${INLINING_REMEDY}`);
  else if (isSplit)
    warnings.push(`the compiler split ${name}, and calls that inline its first part are not timed; ${INLINING_REMEDY}`);
  return { name, addresses, inlining, warnings };
}
