/** What FMI 2.0 and 3.0 have in common: a library, an instance, statuses, a log, and numbers to get and set. */
import { InputError } from "../../emulator/input-error.js";
import type { Description, Scalar, Variable } from "./description.js";
import type { Koffi, Library, NativeFunction } from "./native.js";
import { type NumberType, numberTypeOf } from "./number-types.js";

const STATUS_NAMES = ["OK", "Warning", "Discard", "Error", "Fatal", "Pending"];
export enum Status {
  Ok,
  Warning,
  Discard,
  Error,
  Fatal,
}

export const POINTER = "void *";
const MAX_WARNINGS = 5;
const MAX_MESSAGE_LENGTH = 300;

export interface Unpacked {
  readonly koffi: Koffi;
  readonly description: Description;
  readonly folder: string;
  readonly libraryPath: string;
}

export interface StepOutcome {
  /** The FMU asks to end the run. */
  readonly hasEnded: boolean;
  /** Set if it returned before the end of the step. */
  readonly reachedSeconds?: number;
}

export abstract class Instance {
  /** From the FMU's log. Whoever reports them takes them out. */
  readonly warnings: string[] = [];
  protected readonly koffi: Koffi;
  protected readonly description: Description;
  protected handle: unknown = null;
  private readonly library: Library;
  private readonly functions = new Map<string, NativeFunction>();
  /** An array is set as a whole, so these are the values of its other elements. */
  private readonly arrays = new Map<Variable, number[]>();
  private readonly reference = new Uint32Array(1);
  private worstStatus = Status.Ok;
  private isInitialized = false;
  /** What the FMU last logged in the present call, with a status other than OK. */
  private lastComplaint?: string;
  private warningCount = 0;

  constructor({ koffi, description, folder, libraryPath }: Unpacked) {
    this.koffi = koffi;
    this.description = description;
    try {
      this.library = koffi.load(libraryPath);
    } catch (error) {
      const cause = (error as Error).message
        .replaceAll(`${folder}/`, "")
        .replace(/^Failed to load shared library: /, "");
      throw new InputError(
        `its library cannot be loaded (${cause}); install what it needs, or export it for this computer`,
      );
    }
  }

  /** `resources` is the path of that folder. */
  abstract instantiate(resources: string): void;

  abstract step(fromSeconds: number, stepSeconds: number): StepOutcome;

  protected abstract enterInitialization(startSeconds: number, stopSeconds: number): void;

  /** The standards allow other variables to be set before initialization, and inputs within it. */
  initialize(stopSeconds: number, startValues: readonly (readonly [Scalar, number])[]): void {
    const setAll = (isInput: boolean): void => {
      for (const [scalar, value] of startValues)
        if (isInput === (scalar.variable.causality === "input")) this.set(scalar, value);
    };
    setAll(false);
    this.enterInitialization(this.description.startSeconds, stopSeconds);
    setAll(true);
    this.call("ExitInitializationMode", [], []);
    this.isInitialized = true;
  }

  get({ variable, index }: Scalar): number {
    const cells = this.typeOf(variable).create(variable.length);
    this.transfer("Get", variable, cells);
    return Number(cells[index]);
  }

  set({ variable, index }: Scalar, value: number): void {
    const type = this.typeOf(variable);
    const values =
      this.arrays.get(variable) ?? Array.from({ length: variable.length }, (_, at) => variable.start?.[at] || 0);
    this.arrays.set(variable, values);
    values[index] = value;
    const cells = type.create(variable.length);
    for (const [at, each] of values.entries()) cells[at] = type.fit(each);
    this.transfer("Set", variable, cells);
  }

  /** After an error an instance may only be freed, and after a fatal one not even that. */
  close(): void {
    if (this.handle === null || this.worstStatus === Status.Fatal) return;
    if (this.isInitialized && this.worstStatus < Status.Error) this.call("Terminate", [], []);
    this.bind("FreeInstance", "void", [POINTER])(this.handle);
    this.handle = null;
  }

  /** `name` is without its prefix of fmi2 or fmi3. */
  protected bind(name: string, result: string, parameters: readonly string[]): NativeFunction {
    try {
      const bound = this.functions.get(name) ?? this.library.func(this.fullName(name), result, parameters);
      this.functions.set(name, bound);
      return bound;
    } catch {
      throw new InputError(`its library lacks the function ${this.fullName(name)}; export it again, for co-simulation`);
    }
  }

  /** Calls a function on the instance, and gives its status. */
  protected attempt(name: string, parameters: readonly string[], args: readonly unknown[]): Status {
    this.lastComplaint = undefined;
    const status = this.bind(name, "int", [POINTER, ...parameters])(this.handle, ...args) as Status;
    this.worstStatus = Math.max(this.worstStatus, Math.min(status, Status.Fatal));
    return status;
  }

  protected call(name: string, parameters: readonly string[], args: readonly unknown[], when = ""): void {
    const status = this.attempt(name, parameters, args);
    if (status !== Status.Ok && status !== Status.Warning) throw this.failure(name, status, when);
  }

  protected failure(name: string, status: Status, when: string): InputError {
    const remedy =
      status === Status.Discard ? "try a smaller --fmu-step" : "check the model, its inputs and its start values";
    const said = this.lastComplaint === undefined ? "" : ` (${this.lastComplaint})`;
    return new InputError(
      `${this.fullName(name)} gave the status ${STATUS_NAMES[status] ?? status}${when}${said}; ${remedy}`,
    );
  }

  /** Takes what the FMU gave when it was instantiated. */
  protected adopt(handle: unknown): void {
    this.handle = handle || null;
    if (this.handle === null)
      throw new InputError(
        `made no instance (${this.lastComplaint ?? "it gave no reason"}); check its licence and its resources`,
      );
  }

  protected log(status: Status, message: string | null): void {
    if (status === Status.Ok) return;
    const text = (message ?? "")
      .trim()
      .slice(0, MAX_MESSAGE_LENGTH)
      .replace(/[\s\p{Cc}]+/gu, " ");
    this.lastComplaint = text;
    if (status !== Status.Warning || ++this.warningCount > MAX_WARNINGS) return;
    this.warnings.push(`the FMU warns: ${text}${this.warningCount === MAX_WARNINGS ? " (no more are shown)" : ""}`);
  }

  private fullName(name: string): string {
    return `fmi${this.description.version}${name}`;
  }

  private typeOf({ type }: Variable): NumberType {
    return numberTypeOf(this.description.version, type) as NumberType;
  }

  private transfer(direction: "Get" | "Set", variable: Variable, cells: ArrayBufferView): void {
    const name = direction + this.typeOf(variable).suffix;
    this.reference[0] = variable.reference;
    if (this.description.version === 2) this.call(name, [POINTER, "size_t", POINTER], [this.reference, 1, cells]);
    else this.call(name, [POINTER, "size_t", POINTER, "size_t"], [this.reference, 1, cells, variable.length]);
  }
}

export function atTime(seconds: number): string {
  return ` at ${Number(seconds.toPrecision(9))} s`;
}
