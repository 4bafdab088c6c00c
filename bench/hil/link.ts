import { InputError } from "../../emulator/input-error.js";
import { log } from "../../support/log.js";
import { MEGABYTE } from "../../support/read-text.js";
import { type Line, readLines } from "./lines.js";
import { type Command, isJson, MAX_LINE_BYTES, type Message, parseJsonLine, toCommand } from "./protocol.js";
import type { Throttle } from "./throttle.js";
import type { Connection } from "./transports.js";

const MAX_UNREAD_BYTES = 4 * MEGABYTE;
/** How long a plant that has already failed gets to read the error and leave. */
const FAILED_PLANT_GRACE_MS = 500;

export interface Received {
  readonly command: Command;
  readonly place: string;
}

/** Messages to and from a plant that may misbehave in any way. No wait is endless and no buffer unbounded. */
export class PlantLink {
  throttle?: Throttle;
  private readonly lines: AsyncGenerator<Line>;
  /** Sent after the plant closed its end; they count as unread. */
  private lostBytes = 0;
  private isClosed = false;

  constructor(
    private readonly connection: Connection,
    private readonly timeoutMs: number,
    private readonly signal?: AbortSignal,
  ) {
    // A broken connection is reported where it is read, after whatever the plant had still sent.
    for (const stream of [connection.input, connection.output]) stream.on("error", () => {});
    this.lines = readLines(this.chunks(), "plant", MAX_LINE_BYTES, (lengthBytes) => this.pause(lengthBytes));
  }

  send(message: Message): void {
    log.debug({ message }, "to the plant");
    const line = Buffer.from(`${JSON.stringify(message)}\n`);
    if (this.connection.output.writable) this.connection.output.write(line);
    else this.lostBytes += line.length;
  }

  async receive(): Promise<Received> {
    const { done, value: line } = await this.lines.next();
    // A plant that dies may leave half a line.
    if (done || this.isClosed || (!line.isWhole && !isJson(line.text))) throw await this.explainEnd(line);
    log.debug({ line: line.text }, "from the plant");
    return { command: toCommand(parseJsonLine(line.text, line.place), line.place), place: line.place };
  }

  /** Fails if `work` outlasts the timeout. `lack` completes "plant: ... within 10 s". */
  within<Result>(work: Promise<Result>, lack: string, timeoutMs = this.timeoutMs): Promise<Result> {
    const { signal } = this;
    let cancel = (): void => {};
    return new Promise<Result>((resolve, reject) => {
      const remedy = "flush its output after each line, or raise --timeout";
      const timer = setTimeout(
        () => reject(new InputError(`plant: ${lack} within ${timeoutMs / 1000} s; ${remedy}`)),
        timeoutMs,
      );
      const onAbort = (): void => reject(signal?.reason);
      signal?.addEventListener("abort", onAbort);
      cancel = () => {
        clearTimeout(timer);
        signal?.removeEventListener("abort", onAbort);
      };
      work.then(resolve, reject);
    }).finally(() => cancel());
  }

  /** Fails if the plant has left too much unread. */
  checkBacklog(): void {
    if (this.isBackedUp()) {
      const limit = `${MAX_UNREAD_BYTES / MEGABYTE} MB`;
      throw new InputError(
        `plant: stopped reading, with more than ${limit} waiting for it; read every line that is sent`,
      );
    }
  }

  /** The same, after giving the plant the timeout to catch up. */
  async awaitBacklog(): Promise<void> {
    if (!this.isBackedUp()) return;
    const drained = new Promise((resolve) => this.connection.output.once("drain", resolve));
    await this.within(drained, "did not read").catch(() => this.signal?.throwIfAborted());
    this.checkBacklog();
  }

  async close(hasFailed: boolean): Promise<void> {
    this.isClosed = true;
    this.throttle?.release();
    void this.discardInput();
    const graceMs = hasFailed ? Math.min(FAILED_PLANT_GRACE_MS, this.timeoutMs) : this.timeoutMs;
    await this.within(this.connection.finish(), "did not leave", graceMs).catch(() => {});
    this.connection.destroy();
  }

  /** `rest` is a last line without its end. Unless a crash cut it off, its own fault is the error. */
  private async explainEnd(rest: Line | undefined): Promise<InputError> {
    const exiting = this.isClosed ? undefined : this.connection.exit;
    const exit = exiting && (await this.within(exiting, "did not exit", FAILED_PLANT_GRACE_MS).catch(() => undefined));
    if (rest && !this.isClosed && !exit?.hasFailed) parseJsonLine(rest.text, rest.place);
    const remedy = exit?.hasFailed
      ? "look for the cause in its own messages"
      : 'if it meant to, send {"type":"stop"} first';
    return new InputError(`plant: ${exit?.text ?? "disconnected"} before the end of the run; ${remedy}`);
  }

  private pause(lengthBytes: number): Promise<void> | undefined {
    if (this.isClosed) throw new InputError("plant: sent more after the end of the run");
    return this.throttle?.pass(lengthBytes);
  }

  private isBackedUp(): boolean {
    return this.connection.output.writableLength + this.lostBytes > MAX_UNREAD_BYTES;
  }

  /** Ends alike whether the plant hangs up or the connection breaks, and leaves the way to the plant open. */
  private async *chunks(): AsyncGenerator<Uint8Array> {
    try {
      yield* this.connection.input.iterator({ destroyOnReturn: false });
    } catch {
      return;
    }
  }

  /** A plant cannot leave while it is blocked in a write. */
  private async discardInput(): Promise<void> {
    await this.lines.return(undefined);
    this.connection.input.resume();
  }
}
