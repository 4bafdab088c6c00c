/** Modules written byte by byte, for what an assembler would refuse or take too long over. */

export const I32 = 0x7f;
export const HEADER = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];

export function leb(value) {
  return value < 0x80 ? [value] : [(value & 0x7f) | 0x80, ...leb(value >>> 7)];
}

export function repeat(count, make) {
  return Array.from({ length: count }, (_, index) => (typeof make === "function" ? make(index) : make));
}

function sized(parts) {
  const bytes = parts.flat(Infinity);
  return [leb(bytes.length), bytes];
}

export function section(id, items) {
  return [id, sized([leb(items.length), items])];
}

export function moduleOf(...sections) {
  return Uint8Array.from([HEADER, sections].flat(Infinity));
}

/** Functions of type (i32) -> i32, each with `locals` more of type i32. The first is exported as "f". */
export function functionsOf(bodies, locals = 0) {
  return moduleOf(
    section(1, [[0x60, 1, I32, 1, I32]]),
    section(3, repeat(bodies.length, 0)),
    section(5, [[0, 1]]),
    section(7, [[1, "f".charCodeAt(0), 0, 0]]),
    section(
      10,
      bodies.map((body) => sized([1, leb(locals), I32, body, 0x0b])),
    ),
  );
}
