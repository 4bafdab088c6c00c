/** The placeholders in a program's arguments. */

export const SIZE_PLACEHOLDER = "{n}";
export const INPUT_PLACEHOLDER = "{input}";

export function mentions(args: readonly string[] | undefined, placeholder: string): boolean {
  return args?.some((word) => word.includes(placeholder)) ?? false;
}

export function fillArguments(args: readonly string[], n: number, inputPath = INPUT_PLACEHOLDER): string[] {
  return args.map((word) =>
    word.replaceAll(SIZE_PLACEHOLDER, String(n)).replaceAll(INPUT_PLACEHOLDER, () => inputPath),
  );
}
