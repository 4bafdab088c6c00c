/** How the parts of the kernel's work are shown. */
import { PHASES, type Phase } from "#runtime/scheduling/protocol";

export interface PhaseLook {
  readonly name: string;
  readonly color: string;
}

/** In the order in which they come in a tick. */
export const PHASE_LOOKS: Readonly<Record<Exclude<Phase, "idle">, PhaseLook>> = {
  release: { name: "release", color: "#56b4e9" },
  findDrop: { name: "FIND_DROP", color: "#e69f00" },
  selection: { name: "selection", color: "#3dbf94" },
  dispatch: { name: "dispatch", color: "#cc8fb5" },
  preparation: { name: "preparation", color: "#a9bad0" },
};

/** From the `owner` of a span on the kernel's thread. No span is idle. */
export function phaseOf(owner: number): PhaseLook {
  return PHASE_LOOKS[PHASES[owner] as keyof typeof PHASE_LOOKS];
}
