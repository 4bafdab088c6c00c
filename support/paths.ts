/** Paths as the host spells them, for the layers that must not import Node's modules themselves. */
export { basename, dirname, extname, isAbsolute, join, parse, resolve } from "node:path";
