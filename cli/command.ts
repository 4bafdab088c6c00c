/** A command, and how its words become the options of its schema. */
import parseWords from "yargs-parser";
import { InputError } from "../emulator/input-error.js";
import { flag, type Given, type Option, refuser, type Schema } from "../support/options.js";
import { quote } from "../support/quote.js";
import { nearestName } from "../support/suggest.js";
import { type Example, flagOf, formatHelp } from "./help.js";

export interface Invocation {
  /** The word that the command works on; empty if it is optional and left out. */
  readonly operand: string;
  /** The words after --. */
  readonly rest: readonly string[];
  /** Each option's texts, as they were typed. */
  readonly texts: Readonly<Record<string, readonly string[]>>;
}

export interface Command<Options extends Schema> {
  readonly operand?: { readonly name: string; readonly describe: string; readonly isOptional?: boolean };
  /** What the words after -- are, if it takes any. */
  readonly rest?: string;
  readonly options: Options;
  readonly examples: readonly Example[];
  /** Gets only the options that were given. The library fills in the defaults. */
  run(options: Given<Options>, invocation: Invocation): Promise<void>;
}

export type AnyCommand = Command<Schema>;

export const json = flag("Write one JSON document to standard output");

export function defineCommand<Options extends Schema>(command: Command<Options>): AnyCommand {
  return command;
}

function camelCase(name: string): string {
  return name.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
}

function splitWords(words: readonly string[], options: readonly [string, Option<unknown>][], operandName?: string) {
  const spellings = (isFlag: boolean): string[] =>
    options
      .filter(([, { form }]) => (form === "flag") === isFlag)
      .flatMap(([name, { alias }]) => [name, flagOf(name).slice(2), ...(alias ? [alias] : [])]);
  const valued = [...spellings(false), ...(operandName ? [operandName] : [])];
  const { argv, error } = parseWords.detailed([...words], {
    boolean: [...spellings(true), "help", "h"],
    string: valued,
    narg: Object.fromEntries(valued.map((name) => [name, 1])),
    configuration: {
      "populate--": true,
      "parse-positional-numbers": false,
      "dot-notation": false,
      "camel-case-expansion": false,
    },
  });
  const { _: operands, "--": rest = [], help, h, ...given } = argv;
  return { operands: operands.map(String), rest: rest.map(String), wantsHelp: help || h, given, error };
}

function parseOption(name: string, option: Option<unknown>, values: readonly unknown[]): unknown {
  const refuse = refuser(flagOf(name));
  if (option.form === "flag") return values.at(-1) === true;
  if (values.includes(false)) refuse(`takes a value, so --no-${flagOf(name).slice(2)} means nothing; leave it out`);
  const parsed = values.map((text) => option.parse(String(text), refuse));
  if (option.form === "list") return parsed.flat();
  if (new Set(values).size > 1)
    process.stderr.write(`warning: ${flagOf(name)} is given more than once; the last one counts\n`);
  return parsed.at(-1);
}

export async function runCommand(
  title: string,
  summary: string,
  command: AnyCommand,
  words: readonly string[],
): Promise<void> {
  const offered = Object.entries(command.options).filter(([, { form }]) => form !== "library only");
  const { operands, rest, wantsHelp, given, error } = splitWords(words, offered, command.operand?.name);
  if (wantsHelp) return console.log(formatHelp(title, summary, { ...command, options: Object.fromEntries(offered) }));
  const usage = (problem: string): InputError => new InputError(`${problem} (see ${title} --help)`);
  if (error) throw usage(error.message.replace(/^Not enough arguments following: (.*)/, "--$1 needs a value"));

  const oneTooMany = (word: string): InputError =>
    usage(`${quote(word)} is one word too many${command.rest ? `; put -- before ${command.rest}` : ""}`);
  // Another program's options would otherwise be refused as ours.
  if (command.rest && operands.length > 1) throw oneTooMany(operands[1]);

  const texts: Record<string, string[]> = {};
  for (const [key, value] of Object.entries(given)) {
    const [name] = offered.find(([name, { alias }]) => name === camelCase(key) || alias === key) ?? [];
    if (name !== undefined) texts[name] = [...(texts[name] ?? []), value].flat();
    else if (key === command.operand?.name) operands.push(String(value));
    else {
      const nearest = nearestName(
        key,
        offered.map(([name]) => name),
      );
      const typed = `${key.length > 1 ? "--" : "-"}${key}`;
      throw nearest && key.length > 1
        ? new InputError(`unknown option ${typed}; did you mean ${flagOf(nearest)}?`)
        : usage(`unknown option ${typed}`);
    }
  }
  const extra = operands[command.operand ? 1 : 0];
  if (extra !== undefined) throw oneTooMany(extra);
  if (command.operand && !command.operand.isOptional && !operands[0]) {
    throw usage(`the argument <${command.operand.name}> is missing: ${command.operand.describe}`);
  }
  const options = Object.entries(texts).map(([name, values]) => [
    name,
    parseOption(name, command.options[name], values),
  ]);
  await command.run(Object.fromEntries(options), { operand: operands[0] ?? "", rest, texts });
}
