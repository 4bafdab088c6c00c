import { truncateSync } from "node:fs";
import { expect, test } from "vitest";
import { quote } from "#support/quote";
import { parseNumber } from "#support/read-number";
import { readText } from "#support/read-text";
import { scratchFolder } from "../helpers/cli";
import { scratchFile } from "../helpers/files";

const TEXT = "name\nZündung €\n";
const utf16 = (text) => Buffer.from(text, "utf16le");

test.for([
  ["UTF-8 with a BOM", `\uFEFF${TEXT}`],
  ["UTF-16LE", utf16(`\uFEFF${TEXT}`)],
  ["UTF-16BE", utf16(`\uFEFF${TEXT}`).swap16()],
  ["UTF-16LE without a BOM", utf16(TEXT)],
  ["UTF-16BE without a BOM", utf16(TEXT).swap16()],
  ["UTF-32", Buffer.from(Uint32Array.from(`\uFEFF${TEXT}`, (letter) => letter.charCodeAt(0)).buffer)],
  ["Windows-1252", Buffer.from("name\nZ\xfcndung \x80\n", "latin1")],
  ["CRLF and Ctrl-Z", `${TEXT.replaceAll("\n", "\r\n")}\x1a`],
  ["CR", TEXT.replaceAll("\n", "\r")],
])("%s gives the same text", ([, content]) => {
  expect(readText(scratchFile("a.txt", content))).toBe(TEXT);
});

test("XML's declared encoding is used", () => {
  const bytes = Buffer.from('<?xml version="1.0" encoding="windows-1251"?><a>\xdf</a>', "latin1");
  expect(readText(scratchFile("a.xml", bytes))).toContain("<a>Я</a>");
});

test("what is no text is refused with its cause", () => {
  expect(() => readText("absent.txt")).toThrow(/^absent.txt: no such file/);
  expect(() => readText(scratchFolder())).toThrow(/is a folder/);
  expect(() => readText(scratchFile("a", " \n"))).toThrow(/empty/);
  expect(() => readText(scratchFile("a.xlsx", "PK\x03\x04\0\0"))).toThrow(/workbook/);
  const huge = scratchFile("a", "");
  truncateSync(huge, 2 ** 33);
  expect(() => readText(huge)).toThrow(/limit of 32 MB/);
});

test("quoted text is short, and on one line", () => {
  expect(quote("a\nb\x1b[2J\u2028")).toBe('"a\\nb\\u001b[2J\uFFFD"');
  expect(quote("x".repeat(1000)).length).toBeLessThan(50);
});

test.for([
  ["1,234.5", ".", 1234.5],
  ["1.234,5", ",", 1234.5],
  ["1\u00a0234,5", ",", 1234.5],
  ["3E-03", ".", 0.003],
  ["0,003", ".", Number.NaN],
  ["0x10", ".", Number.NaN],
  ["1e999", ".", Number.NaN],
  ["", ".", Number.NaN],
])("%j with the decimal mark %j is %d", ([text, mark, value]) => {
  expect(parseNumber(text, mark)).toBe(value);
});
