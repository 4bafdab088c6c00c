/** A command with its operand and options, as they would be typed. */
export interface Words {
  readonly command: string;
  readonly operand: string;
  /** By the option's name in camel case. An empty text stands for the default. */
  readonly options: Readonly<Record<string, string>>;
  /** The words after --, with spaces between. */
  readonly rest?: string;
}

export function flagOf(name: string): string {
  return `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

export function restWords({ rest = "" }: Words): string[] {
  return rest.split(/\s+/).filter(Boolean);
}

/** For a POSIX shell. */
export function commandLine(words: Words): string {
  const options = Object.entries(words.options).flatMap(([name, text]) => (text === "" ? [] : [flagOf(name), text]));
  const rest = restWords(words);
  return ["rmtp", words.command, words.operand, ...options, ...(rest.length > 0 ? ["--", ...rest] : [])]
    .map((word) => (/^[\w./:,=-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`))
    .join(" ");
}
