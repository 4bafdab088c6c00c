/** The user's files. They live in the page, and in its link. */

export const FILE_KINDS = [
  "task set",
  "machine",
  "policy",
  "workload",
  "library",
  "data",
  "measurements",
  "recording",
  "sweep",
] as const;
export type FileKind = (typeof FILE_KINDS)[number];

/** It has `text` or, if it is binary, `base64`. */
export interface UserFile {
  readonly name: string;
  readonly kind: FileKind;
  readonly text?: string;
  readonly base64?: string;
}

export function namesOf(files: readonly UserFile[], kind: FileKind): string[] {
  return files.filter((file) => file.kind === kind).map(({ name }) => name);
}

/** A file takes the place of the one with its name. */
export function withFiles(files: readonly UserFile[], added: readonly UserFile[]): UserFile[] {
  return [...new Map([...files, ...added].map((file) => [file.name, file])).values()];
}
