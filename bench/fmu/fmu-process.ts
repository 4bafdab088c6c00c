/** An FMU is native code, so it runs in a child process. Whatever it does there, each request ends in time. */
import { type ChildProcess, fork } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { InputError } from "../../emulator/input-error.js";
import { packagePath } from "../../support/package-path.js";
import { cannotWrite } from "../../support/write.js";
import { whenExited } from "./exit.js";
import type { Progress, Reply, Request, Started, StartRequest, TimedWrite } from "./messages.js";

/** For our own work, before any of the FMU's code runs. */
const UNPACK_TIMEOUT_MS = 120_000;
const STANDARD_ERROR = 2;

function makeFolder(): string {
  try {
    return resolve(mkdtempSync(join(tmpdir(), "rmtp-fmu-")));
  } catch (error) {
    throw cannotWrite(`${tmpdir()} (TMPDIR, where an FMU is unpacked)`, error);
  }
}

export class FmuProcess {
  private readonly folder = makeFolder();
  private readonly child: ChildProcess;
  private readonly exit: Promise<unknown>;
  /** How the child ended, once it has. */
  private death?: string;
  /** Ends the request that is under way. */
  private settle?: (reply: Reply) => void;
  /** The child has answered every request so far, though perhaps with an error. */
  private isResponsive = true;
  private hasFailed = false;
  /** Of the last request, for messages: such as "while it started". */
  private activity = "";

  constructor(
    readonly file: string,
    private readonly timeoutMs: number,
    private readonly signal?: AbortSignal,
  ) {
    // What the FMU prints must not get into our results.
    this.child = fork(packagePath("dist/bench/fmu/child.js"), [this.folder], {
      stdio: ["ignore", STANDARD_ERROR, STANDARD_ERROR, "ipc"],
      execArgv: [],
    });
    this.child.on("message", (reply: Reply) => this.settle?.(reply));
    const neverStarted = new Promise<string>((resolve) =>
      this.child.on("error", ({ message }) => {
        if (this.child.pid === undefined) resolve(`could not be started (${message})`);
      }),
    );
    this.exit = Promise.race([whenExited(this.child).then(({ text }) => text), neverStarted]).then((text) => {
      this.death = text;
      this.giveUp(this.describeDeath());
    });
  }

  async start(request: StartRequest): Promise<Started> {
    const timeoutMs = Math.max(UNPACK_TIMEOUT_MS, this.timeoutMs);
    await this.ask({ type: "unpack", file: resolve(this.file) }, "while it was unpacked", timeoutMs);
    return (await this.ask({ type: "start", ...request }, "while it started")) as Started;
  }

  /** `writes` lie between the last `untilSeconds` and this one. */
  async advance(untilSeconds: number, writes: readonly TimedWrite[]): Promise<Progress> {
    const activity = `on the way to ${Number(untilSeconds.toPrecision(9))} s`;
    return (await this.ask({ type: "advance", untilSeconds, writes }, activity)) as Progress;
  }

  /** Leaves no process and no file behind. Gives the cause if the FMU failed only now. */
  async close(): Promise<string | undefined> {
    const hadFailed = this.hasFailed;
    let trouble: string | undefined;
    try {
      if (this.isResponsive) await this.ask({ type: "close" }, "while it was closed");
    } catch (error) {
      if (!hadFailed) trouble = (error as Error).message;
    }
    this.child.kill("SIGKILL");
    await this.exit;
    rmSync(this.folder, { recursive: true, force: true });
    return trouble;
  }

  private describeDeath(): string {
    return `its process ${this.death} ${this.activity}; correct the FMU, or give it other inputs or start values`;
  }

  private giveUp(error: string): void {
    this.isResponsive = false;
    this.settle?.({ error });
  }

  private async ask(request: Request, activity: string, timeoutMs = this.timeoutMs): Promise<unknown> {
    // An FMU that is idle when the run is interrupted still gets to close.
    const signal = request.type === "close" ? undefined : this.signal;
    this.activity = activity;
    const onAbort = (): void => this.giveUp(`interrupted ${activity}`);
    const onTimeout = (): void =>
      this.giveUp(`gave no answer within ${timeoutMs / 1000} s ${activity}; if it is only slow, raise --timeout`);
    const timer = setTimeout(onTimeout, timeoutMs);
    signal?.addEventListener("abort", onAbort);
    const { result, error } = await new Promise<Reply>((resolve) => {
      this.settle = resolve;
      if (signal?.aborted) onAbort();
      else if (this.death !== undefined) this.giveUp(this.describeDeath());
      // If this fails the child is gone, and its exit says why.
      else if (this.child.connected) this.child.send(request, () => {});
    });
    clearTimeout(timer);
    signal?.removeEventListener("abort", onAbort);
    if (error === undefined) return result;
    this.hasFailed = true;
    throw new InputError(`${this.file}: ${error}`);
  }
}
