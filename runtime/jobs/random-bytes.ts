import type { Reader } from "../../emulator/programs/linux/open-file.js";
import { deriveSeed } from "../../support/random.js";

/** What a guest gets for randomness: a stream that the seed decides. */
export function randomByteStream(seed: number): Reader {
  let position = 0;
  return (lengthBytes) => new Uint8Array(lengthBytes).map(() => deriveSeed(seed, position++));
}
