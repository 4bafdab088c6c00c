import { isUtf8 } from "node:buffer";
import { InputError } from "../../emulator/input-error.js";
import { MEGABYTE } from "../../support/read-text.js";

const NEWLINE = 10;

export interface Line {
  readonly text: string;
  /** Such as "plant: line 7", to begin a message with. */
  readonly place: string;
  /** False for the last line of a stream that ended in the middle of it. */
  readonly isWhole: boolean;
}

/**
 * Splits a stream into lines, leaving out blank ones. It holds one line at a time, and reads only when asked.
 * `pause` is told the length of each line that is done with, blank or not, and may hold up the next.
 */
export async function* readLines(
  chunks: AsyncIterable<Uint8Array>,
  source: string,
  maxBytes: number,
  pause?: (lengthBytes: number) => Promise<void> | undefined,
): AsyncGenerator<Line> {
  let parts: Uint8Array[] = [];
  let lengthBytes = 0;
  let number = 1;
  const place = (): string => `${source}: line ${number}`;
  const add = (part: Uint8Array): void => {
    parts.push(part);
    lengthBytes += part.length;
    if (lengthBytes > maxBytes) {
      throw new InputError(`${place()}: longer than the limit of ${maxBytes / MEGABYTE} MB; send less data in a line`);
    }
  };
  function* finish(isWhole: boolean): Generator<Line> {
    const bytes = Buffer.concat(parts);
    if (isWhole && !isUtf8(bytes)) throw new InputError(`${place()}: not UTF-8; write binary data as base64`);
    // Trimming also takes off a carriage return and a byte-order mark.
    const text = bytes.toString().trim();
    if (text !== "") yield { text, place: place(), isWhole };
    [parts, lengthBytes] = [[], 0];
    number++;
  }
  for await (const chunk of chunks) {
    let start = 0;
    for (let end = chunk.indexOf(NEWLINE); end >= 0; end = chunk.indexOf(NEWLINE, start)) {
      add(chunk.subarray(start, end));
      const lineBytes = lengthBytes;
      yield* finish(true);
      await pause?.(lineBytes);
      start = end + 1;
    }
    add(chunk.subarray(start));
  }
  yield* finish(false);
}
