/** C++ symbols as their author wrote them, spelt as binutils does. Names with expressions in them are not read. */
import { BUILT_IN_TYPES, LITERAL_SUFFIXES, OPERATORS, QUALIFIERS, STANDARD_NAMES } from "./mangled-words.js";

export interface Demangled {
  /** Such as "dsp::Filter<float>::step". */
  readonly name: string;
  /** Such as "(float) const". Empty for C, and where the parameters could not be read. */
  readonly parameters: string;
}

/** A declarator goes between the two halves, as the star does in "void (*)(int)". A pack is a list of types. */
interface Type {
  readonly left: string;
  readonly right?: string;
  readonly pack?: readonly Type[];
}

/** Substitutions can double a name's length with every few letters. */
const MAX_NAME_LENGTH = 20_000;

function spell({ left, right = "", pack }: Type): string {
  return pack ? spellAll(pack) : `${left}${/^[([]/.test(right) ? " " : ""}${right}`;
}

function spellAll(types: readonly Type[]): string {
  return types.map(spell).filter(Boolean).join(", ");
}

export function withoutTemplateArguments(name: string): string {
  const shorter = name.replace(/(?<!operator<?)<[^<>]*>/g, "");
  return shorter === name ? name : withoutTemplateArguments(shorter);
}

/** Adds a qualifier, which starts with a space, or the mark of a pointer or a reference. */
function decorate(type: Type, mark: string): Type {
  const { left, right = "", pack } = type;
  if (pack) return { left: "", pack: pack.map((each) => decorate(each, mark)) };
  if (mark[0] === " ") {
    if (right[0] === "(") return { left, right: right + mark };
    return left.endsWith(mark) ? type : { left: left + mark, right };
  }
  if (/^[([]/.test(right)) return { left: `${left} (${mark}`, right: `)${right[0] === "[" ? " " : ""}${right}` };
  // A reference to a reference collapses.
  if (mark[0] === "&" && left.endsWith("&")) return mark === "&" ? { left: left.replace(/&+$/, "&"), right } : type;
  return { left: left + (mark.endsWith("::*") ? " " : "") + mark, right };
}

/** Throws a SyntaxError at whatever it cannot read. */
class Reader {
  private readonly substitutions: Type[] = [];
  private templateArguments: readonly Type[] = [];
  /** Of the name that was read last. */
  private qualifiers = "";
  private hasReturnType = false;

  constructor(private rest: string) {}

  function(): Demangled {
    const thunk = this.take(/^T(hn?\d+_|vn?\d+_n?\d+_)/);
    const name = `${thunk ? `${thunk[1] === "h" ? "non-" : ""}virtual thunk to ` : ""}${this.name(true)}`;
    const { qualifiers, hasReturnType } = this;
    if (/^(E|$)/.test(this.rest)) return { name, parameters: "" };
    try {
      if (hasReturnType) this.type();
      return { name, parameters: this.parameters() + qualifiers };
    } catch {
      return { name, parameters: "" };
    }
  }

  private take(pattern: RegExp): string | undefined {
    const text = pattern.exec(this.rest)?.[0];
    this.rest = this.rest.slice(text?.length ?? 0);
    return text;
  }

  private need<Value>(value: Value | undefined): Value {
    if (value === undefined) throw new SyntaxError(this.rest);
    return value;
  }

  private lookUp(words: ReadonlyMap<string, string>): string | undefined {
    const code = [1, 2].map((length) => this.rest.slice(0, length)).find((start) => words.has(start));
    this.rest = this.rest.slice(code?.length ?? 0);
    return words.get(code ?? "");
  }

  private remember(type: Type): Type {
    this.substitutions.push(this.need(spell(type).length < MAX_NAME_LENGTH ? type : undefined));
    return type;
  }

  private parameters(): string {
    const types: Type[] = [];
    while (!/^([RO]?E|$)/.test(this.rest)) types.push(this.type());
    return `(${spellAll(types).replace(/^void$/, "")})`;
  }

  /** Each leading part of a name may be referred to later. A function's template arguments are what T_ stands for. */
  private name(isFunction: boolean): string {
    if (this.take(/^Z/)) return this.localName(isFunction);
    const opening = this.take(/^N[rVK]*[RO]?/);
    let name = this.take(/^St/) ? "std" : "";
    // A part that was itself a reference is not remembered again. Constructors, destructors and conversions are
    // "special": even as templates they have no return type.
    let [isNew, isTemplate, isSpecial] = [false, false, false];
    do {
      if (isNew) this.remember({ left: name });
      isNew = !/^S/.test(this.rest);
      isTemplate = /^I/.test(this.rest);
      if (isTemplate) name += (name.endsWith("<") ? " " : "") + this.arguments(isFunction);
      else if (/^[ST]/.test(this.rest)) name = spell(this.reference());
      else {
        isSpecial = /^([CD]|cv)/.test(this.rest);
        name += (name && "::") + this.unqualifiedName(name);
      }
    } while (opening ? !this.take(/^E/) : !isTemplate && /^I/.test(this.rest));
    this.qualifiers = [...(opening ?? "N").slice(1)].map((code) => QUALIFIERS.get(code)).join("");
    this.hasReturnType = isTemplate && !isSpecial;
    return name;
  }

  private localName(isFunction: boolean): string {
    const { name, parameters } = this.function();
    this.need(this.take(/^E/));
    const inner = this.name(isFunction);
    this.take(/^(_\d|__\d+_)/);
    return `${name}${parameters}::${inner}`;
  }

  private unqualifiedName(scope: string): string {
    const special = this.take(/^(C[1-5]|D[0-5])/);
    const className = withoutTemplateArguments(scope).replace(/\[abi:\w+]|.*::/g, "");
    let name: string;
    if (special) name = special[0] === "D" ? `~${className}` : className;
    else if (this.take(/^Ul/)) name = `{lambda${this.parameters()}#${this.ordinal(/^E\d*_/)}}`;
    else if (this.take(/^U(?=t)/)) name = `{unnamed type#${this.ordinal(/^t\d*_/)}}`;
    else if (this.take(/^cv/)) name = `operator ${spell(this.type())}`;
    else name = /^L?\d/.test(this.rest) ? this.identifier() : `operator${this.need(this.lookUp(OPERATORS))}`;
    while (this.take(/^B/)) name += `[abi:${this.identifier()}]`;
    return name;
  }

  /** The first has no digits, and the second has 0. */
  private ordinal(pattern: RegExp): number {
    return Number(this.need(this.take(pattern)).slice(1, -1) || -1) + 2;
  }

  private identifier(): string {
    const length = Number(this.need(this.take(/^L?\d+/)).replace("L", ""));
    const text = this.need(length <= this.rest.length ? this.rest.slice(0, length) : undefined);
    this.rest = this.rest.slice(length);
    return text.startsWith("_GLOBAL__N") ? "(anonymous namespace)" : text;
  }

  /** To an earlier part of the symbol, to a template's argument, or to a name of the standard library. */
  private reference(): Type {
    const standard = this.lookUp(STANDARD_NAMES);
    if (standard) return { left: standard };
    const code = this.need(this.take(/^[ST][\dA-Z]*_/));
    const position = code.length === 2 ? 0 : Number.parseInt(code.slice(1, -1), code[0] === "S" ? 36 : 10) + 1;
    return this.need((code[0] === "S" ? this.substitutions : this.templateArguments)[position]);
  }

  private arguments(areTheFunctions = false): string {
    const types = this.argumentList();
    if (areTheFunctions) this.templateArguments = types;
    return `<${spellAll(types).replace(/>$/, "> ")}>`;
  }

  private argumentList(): Type[] {
    const types: Type[] = [];
    this.take(/^[IJ]/);
    while (!this.take(/^E/)) {
      if (/^[IJ]/.test(this.rest)) types.push({ left: "", pack: this.argumentList() });
      else if (this.take(/^X(?=T\d*_E)/)) {
        types.push(this.reference());
        this.take(/^E/);
      } else types.push(this.take(/^L/) ? { left: this.literal() } : this.type());
    }
    return types;
  }

  private literal(): string {
    const code = this.rest[0];
    const type = spell(this.type());
    const value = this.need(this.take(/^n?[\da-f]*E/))
      .slice(0, -1)
      .replace("n", "-");
    if (code === "b") return String(value !== "0");
    return LITERAL_SUFFIXES.has(code) ? value + LITERAL_SUFFIXES.get(code) : `(${type})${value}`;
  }

  private type(): Type {
    const builtIn = this.lookUp(BUILT_IN_TYPES);
    if (builtIn) return { left: builtIn };
    if (!/^(S[^t]|T)/.test(this.rest)) return this.remember(this.compoundType());
    const type = this.rest[0] === "T" ? this.remember(this.reference()) : this.reference();
    return /^I/.test(this.rest) ? this.remember({ left: spell(type) + this.arguments() }) : type;
  }

  private compoundType(): Type {
    const code = this.take(/^([PROFM]|[rVK]+|A\d*_|Dp)/);
    if (code === undefined) return { left: this.name(false) };
    if (code === "Dp") return this.type();
    if (code === "F") {
      const type = { left: spell(this.type()), right: this.parameters() };
      this.need(this.take(/^[RO]?E/));
      return type;
    }
    // A member function's qualifiers and its type count as one substitution.
    const inner = /^[rVK]/.test(code) && this.rest[0] === "F" ? this.compoundType() : this.type();
    if (code === "M") return decorate(this.type(), `${spell(inner)}::*`);
    if (code[0] === "A") return { left: inner.left, right: `[${code.slice(1, -1)}]${inner.right ?? ""}` };
    const mark = { P: "*", R: "&", O: "&&" }[code];
    return decorate(inner, mark ?? [...code].reduceRight((text, each) => text + QUALIFIERS.get(each), ""));
  }
}

/** Takes a symbol without a compiler's suffix such as ".isra.0". What cannot be read comes back as the name. */
export function demangle(symbol: string): Demangled {
  try {
    if (symbol.startsWith("_Z")) return new Reader(symbol.slice(2)).function();
  } catch {
    // It is not C++ after all, or uses what we do not read.
  }
  return { name: symbol, parameters: "" };
}

/** The symbol in the source's terms, and the suffix that a compiler gave to its copy or part of the function. */
export function readSymbol(symbol: string): Demangled & { readonly suffix: string } {
  const [, stem, suffix = ""] = /^(.*?)(\.(?:constprop|isra|part|cold|lto_priv|localalias|llvm|\d)[\w.]*)?$/s.exec(
    symbol,
  ) as string[];
  return { ...demangle(stem), suffix };
}

export function readableName(symbol: string): string {
  const { name, parameters, suffix } = readSymbol(symbol);
  return name + parameters + suffix;
}
