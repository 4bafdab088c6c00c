/** The pages of --help. */
import type { Schema } from "../support/options.js";

export type Example = readonly [command: string, purpose: string];

const MAX_COLUMNS = 120;
const MAX_LABEL_COLUMNS = 44;

export function flagOf(name: string): string {
  return `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

function wrap(text: string, columns: number): string[] {
  return text.match(new RegExp(`\\S.{0,${columns - 1}}(?=\\s|$)|\\S+`, "g")) ?? [""];
}

/** Labels with their explanations beside them or, after a long label, below. */
function section(title: string, rows: readonly Example[]): string {
  const indent =
    4 + Math.max(0, ...rows.map(([label]) => label.length).filter((length) => length <= MAX_LABEL_COLUMNS));
  const columns = Math.max(20, Math.min(MAX_COLUMNS, process.stdout.columns ?? MAX_COLUMNS) - indent);
  const margin = `\n${" ".repeat(indent)}`;
  const lines = rows.map(
    ([label, text]) =>
      (label.length + 4 > indent ? `  ${label}${margin}` : `  ${label}`.padEnd(indent)) +
      wrap(text, columns).join(margin),
  );
  return [`${title}:`, ...lines].join("\n");
}

export function formatOverview(commands: readonly Example[], examples: readonly Example[]): string {
  const rows = commands.map(([name, summary]): Example => [`rmtp ${name}`, summary]);
  const options: Example[] = [
    ["-h, --help", "Show help"],
    ["--version", "Show the version"],
  ];
  return [
    "rmtp <command> [options]",
    section("Commands", rows),
    section("Options", options),
    section("Examples", examples),
  ].join("\n\n");
}

interface Described {
  readonly operand?: { readonly name: string; readonly describe: string; readonly isOptional?: boolean };
  readonly rest?: string;
  readonly options: Schema;
  readonly examples: readonly Example[];
}

export function formatHelp(title: string, summary: string, { operand, rest, options, examples }: Described): string {
  const rows = Object.entries(options)
    .filter(([name]) => name !== operand?.name)
    .map(([name, option]): Example => {
      const initial = option.defaultText ?? (option.form === "flag" ? undefined : option.default);
      const label = [name, ...(option.alias ? [option.alias] : [])].map(flagOf).join(", ");
      return [label, initial === undefined ? option.describe : `${option.describe} [default: ${initial}]`];
    });
  const word = operand && (operand.isOptional ? `[${operand.name}]` : `<${operand.name}>`);
  return [
    [title, word, "[options]", rest && `[-- ${rest}]`].filter(Boolean).join(" "),
    summary,
    ...(operand ? [section("Argument", [[operand.name, operand.describe]])] : []),
    section("Options", [...rows, ["-h, --help", "Show this page"]]),
    section("Examples", examples),
  ].join("\n\n");
}
