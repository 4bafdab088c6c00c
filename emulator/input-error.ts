/** A fault in what the user gave us. Its message is one line: file, place, cause and remedy. */
export class InputError extends Error {
  override readonly name = "InputError";
}
