import type { Context } from "../core/context.js";
import { Register } from "../isa/registers.js";
import { Access, formatAddress } from "../program.js";
import { HostCall } from "./host-calls.js";
import { GuestStop } from "./linux/call.js";
import { printable } from "./symbols.js";
import { linearMemoryEnd, readString } from "./wasm/linear-memory.js";

const MAX_MESSAGE_BYTES = 1000;

/** Serves the calls with which a workload takes its input, gives its output, grows its memory and aborts. */
export class JobPort {
  private input: Uint8Array = new Uint8Array();
  private chunks: Uint8Array[] = [];
  private outputBytes = 0;

  constructor(
    private readonly context: Context,
    private readonly maxOutputBytes: number,
  ) {}

  startJob(input: Uint8Array): void {
    this.input = input;
    this.chunks = [];
    this.outputBytes = 0;
  }

  output(): Uint8Array {
    return Buffer.concat(this.chunks);
  }

  /** Keeps `bytes`, which the caller must not change. */
  append(bytes: Uint8Array): void {
    this.outputBytes += bytes.length;
    if (this.outputBytes > this.maxOutputBytes) {
      throw new GuestStop(`the job's output passed its limit of ${this.maxOutputBytes} bytes`, "write less");
    }
    if (bytes.length > 0) this.chunks.push(bytes);
  }

  /** Carries out the call in $v0; false if it is none of ours. */
  serve(): boolean {
    const { registers, space, program } = this.context;
    const [address, length] = [registers[Register.A0] >>> 0, registers[Register.A0 + 1] >>> 0];
    switch (registers[Register.V0]) {
      case HostCall.InputBytes:
        registers[Register.V0] = this.input.length;
        return true;
      case HostCall.ReadInput: {
        const bytes = this.input.subarray(0, length);
        this.checkRange("readInput", address, bytes.length, Access.Write);
        space.write(address, bytes);
        registers[Register.V0] = bytes.length;
        return true;
      }
      case HostCall.WriteOutput:
        this.checkRange("writeOutput", address, length, Access.Read);
        this.append(space.read(address, length));
        return true;
      case HostCall.Abort:
        throw new GuestStop(this.abortMessage());
      case HostCall.MapPages:
        // Only translated code is trusted to keep within its limit.
        if (program.format !== "wasm") return false;
        space.protect(address, length, Access.Read | Access.Write);
        return true;
      default:
        return false;
    }
  }

  private checkRange(call: string, address: number, length: number, access: Access): void {
    const { space, program } = this.context;
    const isOwn = program.format === "elf" || length === 0 || address + length <= linearMemoryEnd(program);
    if (isOwn && space.permits(address, length, access)) return;
    throw new GuestStop(`${call} was given ${length} bytes at ${formatAddress(address)}, outside the guest's memory`);
  }

  private abortMessage(): string {
    const [message, file, line] = this.context.registers.subarray(Register.A0);
    const [text, source] = [message, file].map((at) =>
      printable(readString(this.context, at >>> 0, MAX_MESSAGE_BYTES) ?? ""),
    );
    return `aborted${text && `: ${text}`}${source && ` (${source}, line ${line})`}`;
  }
}
