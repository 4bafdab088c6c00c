/** What a misspelt name was meant to be. */

const MAX_COMPARED_LENGTH = 100;

/** Letters added, removed, changed or swapped with a neighbour. */
function editDistance(from: string, to: string): number {
  const rows = [Array.from({ length: to.length + 1 }, (_, column) => column)];
  for (let row = 1; row <= from.length; row++) {
    rows[row] = [row];
    for (let column = 1; column <= to.length; column++) {
      const isSwap = row > 1 && column > 1 && from[row - 1] === to[column - 2] && from[row - 2] === to[column - 1];
      rows[row][column] = Math.min(
        rows[row - 1][column - 1] + Number(from[row - 1] !== to[column - 1]),
        rows[row - 1][column] + 1,
        rows[row][column - 1] + 1,
        isSwap ? rows[row - 2][column - 2] + 1 : Infinity,
      );
    }
  }
  return rows[from.length][to.length];
}

function letters(name: string): string {
  return name.slice(0, MAX_COMPARED_LENGTH).toLowerCase().replace(/[-_]/g, "");
}

/** The likeliest of `known`, for a name that is certainly wrong. */
export function nearestName(name: string, known: readonly string[]): string | undefined {
  const typed = letters(name);
  // An abbreviation of four letters or more counts as one slip.
  const isShortFor = (other: string): boolean => typed.length > 3 && other.startsWith(typed);
  const distances = known.map(letters).map((other) => (isShortFor(other) ? 1 : editDistance(typed, other)));
  const least = Math.min(...distances);
  return least <= Math.max(2, typed.length / 3) ? known[distances.indexOf(least)] : undefined;
}

/** For a name that may be the user's own: only one of `known` that it misses by a slip of the hand. */
export function slipOf(name: string, known: readonly string[]): string | undefined {
  if (known.includes(name)) return undefined;
  return known.find((other) => editDistance(letters(name), letters(other)) <= (other.length > 8 ? 2 : 1));
}
