/** What a column's heading says: a name, such as "execution time", and the qualifiers and unit round it. */

export interface Unit {
  readonly name: string;
  /** Set for a unit of time. */
  readonly milliseconds?: number;
  /** Set for a unit of frequency. */
  readonly hertz?: number;
}

export interface Heading {
  readonly text: string;
  /** The one of the field's names that it has. */
  readonly name: string;
  readonly level?: "lo" | "hi";
  readonly statistic?: "max" | "min" | "mean";
  readonly unit?: Unit;
  readonly isAbsolute?: boolean;
  /** Words in brackets that mean nothing to us. */
  readonly unknown: readonly string[];
}

type Meaning = Pick<Heading, "level" | "statistic" | "unit" | "isAbsolute">;

const time = (name: string, milliseconds: number): Meaning => ({ unit: { name, milliseconds } });

const MEANINGS: readonly (readonly [words: string, meaning: Meaning])[] = [
  ["lo low l optimistic normal nominal", { level: "lo" }],
  ["hi high h pessimistic overrun", { level: "hi" }],
  ["max maximum maximal worst wc upper ub peak longest", { statistic: "max" }],
  ["min minimum minimal best bc lower lb shortest", { statistic: "min" }],
  ["avg average mean median typical typ expected", { statistic: "mean" }],
  ["abs absolute", { isAbsolute: true }],
  ["hour hours hr hrs", time("hours", 3.6e6)],
  ["minute minutes mins", time("minutes", 6e4)],
  ["s sec secs second seconds", time("s", 1e3)],
  ["ms msec msecs millis millisec millisecond milliseconds", time("ms", 1)],
  ["us μs usec usecs μsec micros microsec microsecond microseconds", time("us", 1e-3)],
  ["ns nsec nsecs nanos nanosec nanosecond nanoseconds", time("ns", 1e-6)],
  ["hz hertz fps", { unit: { name: "Hz", hertz: 1 } }],
  ["khz", { unit: { name: "kHz", hertz: 1e3 } }],
  ["tick ticks", { unit: { name: "ticks" } }],
  ["cycle cycles clocks", { unit: { name: "cycles" } }],
  ["in of the task time times unit units tu case mode bound relative rel clock cpu measured estimated optional i", {}],
];
const MEANING_OF = new Map(MEANINGS.flatMap(([words, meaning]) => words.split(" ").map((word) => [word, meaning])));
/** These may also be joined to a name, as in "Cmax" and "periodms". Shorter ones would make "cs" a WCET in seconds. */
const JOINABLE = "lo hi low high max min avg mean ms us ns hz ticks cycles".split(" ");
const MAX_WORDS = 12;

interface Word {
  readonly text: string;
  readonly isBracketed: boolean;
}

/** In lower case, split at punctuation, at digits and within camel case. */
function wordsOf(heading: string): Word[] {
  return heading.split(/([([][^()[\]]*[)\]])/).flatMap((part, index) => {
    const spaced = part.replace(/(?<=\p{Ll}{2})(?=\p{Lu})/gu, " ").toLowerCase();
    return (spaced.match(/\p{L}+|\p{N}+|%/gu) ?? []).map((text) => ({ text, isBracketed: index % 2 === 1 }));
  });
}

export function simplify(heading: string): string {
  return heading.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
}

export function isUnit(text: string): boolean {
  return MEANING_OF.get(simplify(text))?.unit !== undefined;
}

/** For each place at which the words spell `name`: the words that are left. */
function* withoutName(words: readonly Word[], name: string): Generator<Word[]> {
  // Nearly every name fails here, and the search below is slow.
  const letters = words.map(({ text }) => text).join("");
  if (!letters.includes(name)) return;
  for (let start = 0; start < words.length; start++) {
    for (let end = start + 1, spelt = ""; end <= words.length; end++) {
      spelt += words[end - 1].text;
      const rest = words.toSpliced(start, end - start);
      if (spelt === name) yield rest;
      const joined = JOINABLE.find((word) => spelt === name + word || spelt === word + name);
      if (joined) yield [...rest, { text: joined, isBracketed: false }];
    }
  }
}

/** Whether the heading has one of the names at all, whatever else it says. */
export function mentions(text: string, names: readonly string[]): boolean {
  const words = wordsOf(text).slice(0, MAX_WORDS);
  return names.some((name) => !withoutName(words, simplify(name)).next().done);
}

/** The heading as one of a field that has these names; undefined if it is not. */
export function readHeading(text: string, names: readonly string[]): Heading | undefined {
  const words = wordsOf(text);
  if (words.length > MAX_WORDS) return undefined;
  // In "Period (T)" the brackets only hold another name.
  const isKnown = (word: Word): boolean => MEANING_OF.has(word.text) || (word.isBracketed && names.includes(word.text));
  const readings = names.flatMap((name) => [...withoutName(words, simplify(name))].map((rest) => ({ name, rest })));
  // Unknown words are let pass in brackets, unless the name itself was found in brackets.
  const countBracketed = (some: readonly Word[]): number => some.filter((word) => word.isBracketed).length;
  const fitting = readings.filter(({ rest }) => {
    const isNameOutside = countBracketed(rest) === countBracketed(words);
    return rest.every((word) => isKnown(word) || (word.isBracketed && isNameOutside));
  });
  // The longest name leaves the fewest words: "worst case execution time" is not "execution time" with two qualifiers.
  const [best] = fitting.sort((a, b) => a.rest.length - b.rest.length);
  if (best === undefined) return undefined;
  const { meaning, contrary } = combineMeanings(best.rest);
  const unknown = [...best.rest.filter((word) => !isKnown(word)), ...contrary].map((word) => word.text);
  return { text, name: best.name, ...meaning, unknown };
}

/** A word that contradicts an earlier one, as in "min max", is set aside. */
function combineMeanings(words: readonly Word[]): { meaning: Meaning; contrary: Word[] } {
  const meaning: Meaning = {};
  const contrary: Word[] = [];
  for (const word of words) {
    const more = MEANING_OF.get(word.text) ?? {};
    const isContrary = Object.entries(more).some(([key, value]) => (meaning[key as keyof Meaning] ?? value) !== value);
    if (isContrary) contrary.push(word);
    else Object.assign(meaning, more);
  }
  return { meaning, contrary };
}
