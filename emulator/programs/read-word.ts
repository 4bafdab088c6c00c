import type { AddressSpace } from "../memory/address-space.js";
import { Access } from "../program.js";

/** The unsigned word at `address`; undefined unless the guest has `access` to it. */
export function readWord(space: AddressSpace, address: number, access: number = Access.Read): number | undefined {
  if (!space.permits(address, 4, access)) return undefined;
  return new DataView(space.read(address, 4).buffer).getUint32(0, true);
}
