import { sep } from "node:path";
import { atTime, Instance, POINTER, type Status, type StepOutcome } from "./instance.js";

export class Fmi3Instance extends Instance {
  /** With neither event mode nor early return, the FMU handles its events within a step. */
  instantiate(resources: string): void {
    const { koffi } = this;
    const { identifier, token } = this.description;
    const logger = koffi.register(
      (_environment: unknown, status: Status, _category: unknown, message: string | null) => this.log(status, message),
      koffi.pointer(koffi.proto("void", [POINTER, "int", POINTER, "str"])),
    );
    const flags = { visible: false, loggingOn: false, eventModeUsed: false, earlyReturnAllowed: false };
    const flagTypes = Object.keys(flags).map(() => "bool");
    // The last five: intermediate variables, their count, the environment, the logger, and a callback for updates.
    const parameters = ["str", "str", "str", ...flagTypes, POINTER, "size_t", POINTER, POINTER, POINTER];
    const instantiate = this.bind("InstantiateCoSimulation", POINTER, parameters);
    this.adopt(instantiate(identifier, token, resources + sep, ...Object.values(flags), null, 0, null, logger, null));
  }

  step(fromSeconds: number, stepSeconds: number): StepOutcome {
    const [needsEvent, hasEnded, isEarly] = [new Uint8Array(1), new Uint8Array(1), new Uint8Array(1)];
    const reached = Float64Array.of(fromSeconds + stepSeconds);
    this.call(
      "DoStep",
      ["double", "double", "bool", POINTER, POINTER, POINTER, POINTER],
      [fromSeconds, stepSeconds, true, needsEvent, hasEnded, isEarly, reached],
      atTime(fromSeconds),
    );
    return { hasEnded: hasEnded[0] !== 0, reachedSeconds: isEarly[0] ? reached[0] : undefined };
  }

  protected enterInitialization(startSeconds: number, stopSeconds: number): void {
    const { tolerance } = this.description;
    const experiment = [tolerance !== undefined, tolerance ?? 0, startSeconds, true, stopSeconds];
    this.call("EnterInitializationMode", ["bool", "double", "double", "bool", "double"], experiment);
  }
}
