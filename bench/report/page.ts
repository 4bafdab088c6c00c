/** A self-contained HTML page. Every string in it is text: there is no way to pass markup. */
import { join } from "node:path";
import { writeOutputFile } from "../../support/write.js";
import { timelineAssets, timelineElement } from "./embed-timeline.js";
import { type Figure, writeFigure } from "./figure.js";
import { PAGE_STYLE } from "./style.js";
import type { TickWindow, Timeline } from "./timeline.js";

/** The first row is the header. */
export type Table = readonly (readonly (string | number)[])[];

export interface Highlight {
  readonly label: string;
  readonly value: string;
  readonly note: string;
}

/** A string is a paragraph. A table with `folded` starts closed, under that heading. */
export type Block =
  | string
  | { readonly figure: Figure }
  | { readonly table: Table; readonly folded?: string }
  | { readonly highlights: readonly Highlight[] };

export interface Section {
  readonly title: string;
  /** Stands before the blocks, and opens on `window`. */
  readonly timeline?: { readonly run: Timeline; readonly window?: TickWindow };
  readonly blocks: readonly Block[];
}

export interface Page {
  readonly title: string;
  /** Stands between the title and the list of sections. */
  readonly lead: readonly Block[];
  readonly sections: readonly Section[];
}

const NUMERIC_CELL = /^([-+]?[\d,.]+\s?[%×]?|-|)$/;

function escapeText(text: string | number): string {
  return String(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function element(tag: string, text: string | number, attributes = ""): string {
  return `<${tag}${attributes}>${escapeText(text)}</${tag}>`;
}

function renderTable([header, ...rows]: Table): string {
  const isNumeric = header.map((_, column) => rows.every((row) => NUMERIC_CELL.test(String(row[column]))));
  const renderRow = (tag: string, row: Table[number]): string =>
    `<tr>${row.map((cell, column) => element(tag, cell, isNumeric[column] ? ' class="number"' : "")).join("")}</tr>`;
  const body = rows.map((row) => renderRow("td", row)).join("\n");
  return `<div class="scroll"><table><thead>${renderRow("th", header)}</thead><tbody>${body}</tbody></table></div>`;
}

function renderHighlight({ label, value, note }: Highlight): string {
  return `<div>${element("span", label)}${element("strong", value)}${element("small", note)}</div>`;
}

async function renderBlock(folder: string, block: Block): Promise<string> {
  if (typeof block === "string") return element("p", block);
  if ("highlights" in block) return `<div class="highlights">${block.highlights.map(renderHighlight).join("")}</div>`;
  if ("figure" in block) {
    const svg = await writeFigure(folder, block.figure);
    return `<figure><div class="scroll">${svg}</div>${element("figcaption", block.figure.caption)}</figure>`;
  }
  const table = renderTable(block.table);
  return block.folded === undefined ? table : `<details>${element("summary", block.folded)}${table}</details>`;
}

async function renderBlocks(folder: string, blocks: readonly Block[]): Promise<string> {
  const parts: string[] = [];
  for (const block of blocks) parts.push(await renderBlock(folder, block));
  return parts.join("\n");
}

/** The files of a report with these figures, and of its result beside it as NAME.json. */
export function reportOutputs(folder: string | undefined, name: string, figures: readonly string[]): string[] {
  if (folder === undefined) return [];
  const files = ["report.html", `${name}.json`, ...figures.flatMap((figure) => [`${figure}.svg`, `${figure}.csv`])];
  return files.map((file) => join(folder, file));
}

/** Writes report.html into the folder, with each of its figures beside it as SVG and CSV. Returns the page's path. */
export async function writeReport(folder: string, page: Page): Promise<string> {
  const links = page.sections.map(({ title }, index) => element("a", title, ` href="#section-${index}"`));
  const parts = [element("h1", page.title), await renderBlocks(folder, page.lead), `<nav>${links.join("")}</nav>`];
  for (const [index, { title, timeline, blocks }] of page.sections.entries()) {
    const head = element("h2", title) + (timeline ? timelineElement(timeline.run, timeline.window) : "");
    parts.push(`<section id="section-${index}">${head}${await renderBlocks(folder, blocks)}</section>`);
  }
  const assets = page.sections.some(({ timeline }) => timeline) ? timelineAssets() : undefined;
  if (assets) parts.push(`<script>${assets.script}</script>`);
  const policy = `default-src 'none'; style-src 'unsafe-inline'${assets ? `; script-src ${assets.scriptSource}` : ""}`;
  const path = join(folder, "report.html");
  writeOutputFile(
    path,
    `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${policy}">
${element("title", page.title)}
<style>${PAGE_STYLE}${assets?.style ?? ""}</style>
</head>
<body>
${parts.join("\n")}
</body>
</html>
`,
  );
  return path;
}
