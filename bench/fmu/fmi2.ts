import { pathToFileURL } from "node:url";
import { atTime, Instance, POINTER, Status, type StepOutcome } from "./instance.js";
import { EXTRA_PARAMETERS, expandFormat } from "./printf.js";

const CO_SIMULATION = 1;
/** The fmi2StatusKind that asks whether the FMU wants to end the run. */
const TERMINATED = 3;
const POINTER_BYTES = 8;

export class Fmi2Instance extends Instance {
  instantiate(resources: string): void {
    const { identifier, token } = this.description;
    const instantiate = this.bind("Instantiate", POINTER, ["str", "int", "str", "str", POINTER, "int", "int"]);
    this.adopt(instantiate(identifier, CO_SIMULATION, token, pathToFileURL(resources).href, this.callbacks(), 0, 0));
  }

  step(fromSeconds: number, stepSeconds: number): StepOutcome {
    const status = this.attempt("DoStep", ["double", "double", "int"], [fromSeconds, stepSeconds, 1]);
    if (status === Status.Ok || status === Status.Warning) return { hasEnded: false };
    const failure = this.failure("DoStep", status, atTime(fromSeconds));
    const hasEnded = new Int32Array(1);
    if (status === Status.Discard) this.attempt("GetBooleanStatus", ["int", POINTER], [TERMINATED, hasEnded]);
    if (hasEnded[0] === 0) throw failure;
    return { hasEnded: true };
  }

  protected enterInitialization(startSeconds: number, stopSeconds: number): void {
    const { tolerance } = this.description;
    const experiment = [Number(tolerance !== undefined), tolerance ?? 0, startSeconds, 1, stopSeconds];
    this.call("SetupExperiment", ["int", "double", "double", "int", "double"], experiment);
    this.call("EnterInitializationMode", [], []);
  }

  /** An FMU may keep the pointer to fmi2CallbackFunctions and not a copy, so that is never freed. */
  private callbacks(): unknown {
    const { koffi } = this;
    const logger = koffi.register(
      (
        _environment: unknown,
        _name: unknown,
        status: Status,
        _category: unknown,
        format: string | null,
        ...extras: number[]
      ) => this.log(status, format && expandFormat(format, extras, (address) => koffi.decode.string(address))),
      koffi.pointer(koffi.proto("void", [POINTER, POINTER, "int", POINTER, "str", ...EXTRA_PARAMETERS])),
    );
    const standardLibrary = koffi.load(process.platform === "win32" ? "ucrtbase.dll" : null);
    // The last two are stepFinished, without which a step may not be asynchronous, and the environment.
    const members = [logger, standardLibrary.symbol("calloc"), standardLibrary.symbol("free"), null, null];
    const table = koffi.alloc(POINTER, members.length);
    for (const [index, member] of members.entries()) koffi.encode(table, POINTER_BYTES * index, POINTER, member);
    return table;
  }
}
