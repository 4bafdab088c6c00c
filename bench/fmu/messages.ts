/** What passes between rmtp and the child process that holds an FMU. Each request gets one reply. */

export interface StartRequest {
  /** The names of the signals that tasks read, and that they write. */
  readonly reads: readonly string[];
  readonly writes: readonly string[];
  readonly set: readonly (readonly [string, number])[];
  readonly stepSeconds?: number;
  readonly tickSeconds: number;
  readonly ticks: number;
  /** The most outputs to report that no task reads. */
  readonly maxWatched: number;
  /** A value beyond plus or minus this is out of range. */
  readonly maxValue: number;
}

/** A signal takes a value, this long after the start of the run. */
export interface TimedWrite {
  readonly seconds: number;
  readonly name: string;
  readonly value: number;
}

export interface Progress {
  readonly values: Record<string, number>;
  /** The FMU asks to end the run. */
  readonly hasEnded: boolean;
  readonly warnings: readonly string[];
}

export interface Started extends Progress {
  /** The signals that go into the FMU. */
  readonly inputs: readonly string[];
  readonly units: Record<string, string>;
}

export type Request =
  | { readonly type: "unpack"; readonly file: string }
  | ({ readonly type: "start" } & StartRequest)
  | { readonly type: "advance"; readonly untilSeconds: number; readonly writes: readonly TimedWrite[] }
  | { readonly type: "close" };

/** `error` names the cause and the remedy, but not the file. */
export interface Reply {
  readonly result?: unknown;
  readonly error?: string;
}
