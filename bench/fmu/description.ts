/** What an FMU says of itself in modelDescription.xml, in the same terms for FMI 2.0 and 3.0. */
import { join } from "node:path";
import { XMLParser, XMLValidator } from "fast-xml-parser";
import { InputError } from "../../emulator/input-error.js";
import { oneLine, quote } from "../../support/quote.js";
import { fileExists, MEGABYTE, readText } from "../../support/read-text.js";

const FILE_NAME = "modelDescription.xml";
const MAX_FILE_BYTES = 256 * MEGABYTE;
const MAX_ARRAY_LENGTH = 10_000;

/** A scalar, or an array. */
export interface Variable {
  /** As the standard names it, such as "Real" or "UInt8". */
  readonly type: string;
  readonly reference: number;
  readonly causality: string;
  readonly variability?: string;
  readonly unit?: string;
  /** One for each element; undefined if the FMU works it out itself. */
  readonly start?: readonly number[];
  readonly length: number;
  /** Why it cannot be a signal, whatever its type. */
  readonly obstacle?: string;
}

/** One number of a variable. An array's are named as in Modelica: x[1], or a[2,3]. */
export interface Scalar {
  readonly name: string;
  readonly variable: Variable;
  readonly index: number;
  readonly isAlias?: boolean;
}

export interface Description {
  readonly version: 2 | 3;
  /** The name of its library. */
  readonly identifier: string;
  readonly token: string;
  readonly canVaryStep: boolean;
  readonly internalStepSeconds?: number;
  readonly defaultStepSeconds?: number;
  readonly startSeconds: number;
  readonly tolerance?: number;
  readonly scalars: ReadonlyMap<string, Scalar>;
}

interface Element {
  readonly tag: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly children: readonly Element[];
}

function refuse(problem: string): never {
  throw new InputError(`${FILE_NAME}: ${problem}; export the FMU again`);
}

/** The parser gives each element as { [tag]: children, ":@": attributes }. */
function toElements(nodes: unknown): Element[] {
  return (Array.isArray(nodes) ? nodes : []).map(({ ":@": attributes = {}, ...content }) => {
    const [[tag, children]] = Object.entries(content);
    return { tag, attributes, children: toElements(children) };
  });
}

function parseXml(path: string): Element[] {
  try {
    const text = readText(path, MAX_FILE_BYTES).trimStart();
    if (text.includes("<!ENTITY")) throw new Error("it declares entities");
    const verdict = XMLValidator.validate(text);
    if (verdict !== true) throw new Error(`line ${verdict.err.line}: ${verdict.err.msg}`);
    const options = { preserveOrder: true, ignoreAttributes: false, attributeNamePrefix: "", htmlEntities: true };
    return toElements(new XMLParser(options).parse(text));
  } catch (error) {
    return refuse(`cannot be read (${oneLine((error as Error).message.replace(`${path}: `, ""))})`);
  }
}

function child(parent: Element | undefined, tag: string): Element | undefined {
  return parent?.children.find((element) => element.tag === tag);
}

function childrenOf({ children }: Element, tag: string): Element[] {
  return children.filter((element) => element.tag === tag);
}

function toNumber(word: string): number {
  return word === "true" ? 1 : word === "false" ? 0 : Number(word);
}

function positive(text: string | undefined): number | undefined {
  return Number(text) > 0 && Number(text) < Infinity ? Number(text) : undefined;
}

/** FMI 2 puts the type in an element within; this gives it the shape that FMI 3 has. */
function flatten({ attributes, children }: Element): Element {
  const typed = children.find(({ tag }) => tag !== "Annotations");
  return { tag: typed?.tag ?? "", attributes: { ...typed?.attributes, ...attributes }, children: [] };
}

function hasUsableSize(sizes: readonly number[]): boolean {
  return sizes.every((size) => size >= 1) && sizes.reduce((product, size) => product * size, 1) <= MAX_ARRAY_LENGTH;
}

function elementNames(name: string, sizes: readonly number[]): string[] {
  if (sizes.length === 0 || !hasUsableSize(sizes)) return [name];
  const places = sizes.reduce<number[][]>(
    (starts, size) => starts.flatMap((start) => Array.from({ length: size }, (_, index) => [...start, index + 1])),
    [[]],
  );
  return places.map((place) => `${name}[${place}]`);
}

/** `sizes` are an array's dimensions. */
function readVariable({ tag: type, attributes }: Element, sizes: readonly number[], declaredUnit?: string): Variable {
  const { valueReference, causality = "local", variability, clocks } = attributes;
  const unit = attributes.unit || declaredUnit || undefined;
  const length = sizes.reduce((product, size) => product * size, 1);
  const variable = { type, reference: Number(valueReference), causality, variability, unit, length };
  if (!hasUsableSize(sizes))
    return { ...variable, obstacle: `is an array that is empty or longer than ${MAX_ARRAY_LENGTH}` };
  const given = attributes.start?.trim().split(/\s+/).map(toNumber);
  // One start value stands for all of an array's.
  const start = given && Array.from({ length }, (_, index) => given[index] ?? given[0]);
  return { ...variable, start, obstacle: clocks ? "is clocked" : undefined };
}

function readScalars(elements: readonly Element[], types: readonly Element[]): Map<string, Scalar> {
  const units = new Map(types.map(({ attributes }) => [attributes.name, attributes.unit]));
  const starts = new Map(elements.map(({ attributes }) => [attributes.valueReference, attributes.start]));
  const scalars = new Map<string, Scalar>();
  for (const element of elements) {
    const { name, valueReference = "", declaredType = "" } = element.attributes;
    if (name === undefined || !/^\d+$/.test(valueReference))
      refuse(`the variable ${quote(name ?? "")} lacks its name or valueReference`);
    // A dimension is a number, or the start value of another variable.
    const sizes = childrenOf(element, "Dimension").map(({ attributes }) =>
      Number(attributes.start ?? starts.get(attributes.valueReference)),
    );
    const variable = readVariable(element, sizes, units.get(declaredType));
    const aliases = childrenOf(element, "Alias").flatMap(({ attributes }) => attributes.name ?? []);
    for (const stem of [name, ...aliases]) {
      for (const [index, full] of elementNames(stem, sizes).entries())
        scalars.set(full, { name: full, variable, index, isAlias: stem !== name });
    }
  }
  return scalars;
}

export function readDescription(folder: string): Description {
  const path = join(folder, FILE_NAME);
  if (!fileExists(path)) throw new InputError(`has no ${FILE_NAME} at its top; give the .fmu file that was exported`);
  const root = parseXml(path).find(({ tag }) => tag === "fmiModelDescription") ?? refuse("has no fmiModelDescription");
  const { fmiVersion = "", guid, instantiationToken } = root.attributes;
  const version = Number.parseInt(fmiVersion, 10);
  const remedy = "export it for co-simulation, as FMI 2.0 or 3.0";
  if (version !== 2 && version !== 3) throw new InputError(`has the FMI version ${quote(fmiVersion)}; ${remedy}`);
  const { attributes } = child(root, "CoSimulation") ?? {};
  if (attributes === undefined)
    throw new InputError(
      `is for ${child(root, "ModelExchange") ? "model exchange" : "scheduled execution"} only; ${remedy}`,
    );
  const { modelIdentifier: identifier = "" } = attributes;
  // It becomes part of a path.
  if (!/^[\w][\w.-]*$/.test(identifier)) refuse(`the modelIdentifier ${quote(identifier)} is no plain name`);
  const experiment = child(root, "DefaultExperiment")?.attributes ?? {};
  const listOf = (tag: string): Element[] =>
    (child(root, tag)?.children ?? []).map((element) => (version === 2 ? flatten(element) : element));
  return {
    version,
    identifier,
    token: guid ?? instantiationToken ?? "",
    canVaryStep: toNumber(attributes.canHandleVariableCommunicationStepSize ?? "false") === 1,
    internalStepSeconds: positive(attributes.fixedInternalStepSize),
    defaultStepSeconds: positive(experiment.stepSize),
    startSeconds: Number(experiment.startTime) || 0,
    tolerance: positive(experiment.tolerance),
    scalars: readScalars(listOf("ModelVariables"), listOf("TypeDefinitions")),
  };
}
