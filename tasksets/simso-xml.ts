/** The elements and attributes of a SimSo file. */
import { XMLParser, XMLValidator } from "fast-xml-parser";
import { oneLine, quote } from "../support/quote.js";
import { MAX_NESTING } from "../support/read-document.js";
import { parseNumber } from "../support/read-number.js";

export interface Element {
  readonly attributes?: Readonly<Record<string, string>>;
}

export type Refuse = (place: string, problem: string) => never;

export function parseXml(text: string, refuse: Refuse): Element {
  if (text.includes("<!ENTITY")) refuse("<!DOCTYPE>", "entity declarations are not read; write the values out");
  const verdict = XMLValidator.validate(text.trimStart());
  if (verdict !== true) {
    const cause = oneLine(verdict.err.msg);
    refuse(`line ${verdict.err.line}`, `not valid XML (${cause}); correct it, and see that the file is whole`);
  }
  const parser = new XMLParser({
    ignoreAttributes: false,
    attributeNamePrefix: "",
    attributesGroupName: "attributes",
    removeNSPrefix: true,
    htmlEntities: true,
    maxNestedTags: MAX_NESTING,
  });
  try {
    return parser.parse(text);
  } catch (error) {
    const cause = oneLine((error as Error).message);
    return refuse("XML", `cannot be read (${cause}); give a SimSo configuration, at most ${MAX_NESTING} levels deep`);
  }
}

export function children(parent: Element, tag: string): Element[] {
  // The parser gives a lone child without a list, and an empty element as "".
  return [(parent as Record<string, Element | Element[]>)[tag] ?? []].flat().map((child) => child || {});
}

export function toNumber(text: string, place: string, refuse: Refuse): number {
  const value = text.includes(",") ? Number.NaN : parseNumber(text.trim(), ".");
  return Number.isNaN(value)
    ? refuse(place, `${quote(text)} is not a number; give digits with a decimal point`)
    : value;
}

export function readNumber({ attributes }: Element, name: string, place: string, refuse: Refuse): number | undefined {
  const text = attributes?.[name]?.trim();
  return text ? toNumber(text, `${place}, ${name}`, refuse) : undefined;
}
