/** A job is what one command does, and is given in that command's own words. */
import { type Given, refuser, type Schema } from "#support/options";
import { flagOf, type Words } from "../state/words.js";

export interface JobContext<Value> {
  /** Shows what there is so far. */
  show(value: Value): void;
  /** What the page has sent since the job began. The job takes them out. */
  readonly orders: unknown[];
}

/** As the command line would read them. An empty text leaves the option out. */
export function parseOptions<Options extends Schema>(schema: Options, { options }: Words): Given<Options> {
  const given = Object.entries(options).filter(([name, text]) => Object.hasOwn(schema, name) && text !== "");
  const entries = given.map(([name, text]) => [name, schema[name].parse(text, refuser(flagOf(name)))]);
  return Object.fromEntries(entries);
}
