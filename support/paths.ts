/** Paths as the host spells them. */
export { basename, dirname, extname, isAbsolute, join, parse, resolve } from "node:path";
