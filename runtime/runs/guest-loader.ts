import type { Program } from "../../emulator/program.js";
import { MEBIBYTE } from "../../emulator/programs/layout.js";
import type { TaskSet } from "../../tasksets/task-set.js";
import { kernelGuestName, loadShipped } from "../../toolchain/shipped.js";
import { loadTaskProgram, loadTimeable } from "../calls/task-program.js";
import type { Policy } from "../scheduling/policies.js";
import type { Filler } from "./defaults.js";

/** What the workloads may share of the emulator's 2 GB. The rest is left to stacks, code, fillers and the kernel. */
const WORKLOAD_MEMORY_BYTES = 1024 * MEBIBYTE;
const WASM_PAGE_BYTES = 65_536;

export interface Guests {
  readonly kernel: Program;
  /** By task. */
  readonly tasks: readonly Program[];
}

/** A loader fills it. Workloads do not depend on the policy, so the loaders of several policies may share one. */
export type LoadedWorkloads = Map<string, Program>;

/** Compiles and translates a policy's kernel and each workload once, for however many task sets. */
export class GuestLoader {
  private kernel?: Program;

  constructor(
    private readonly policy: Policy,
    private readonly filler: Filler = "filler",
    private readonly workloads: LoadedWorkloads = new Map(),
  ) {}

  /** Workloads that do not fit together are loaded again, each with an equal share of the memory. */
  async load(taskSet: TaskSet): Promise<Guests> {
    this.kernel ??= await this.loadKernel();
    let tasks = await this.loadTasks(taskSet);
    const totalBytes = tasks.reduce((sum, program) => sum + program.endAddress - program.startAddress, 0);
    const sharers = taskSet.tasks.filter((task) => task.workload !== undefined).length;
    if (totalBytes > WORKLOAD_MEMORY_BYTES && sharers > 0) {
      const pages = Math.floor(WORKLOAD_MEMORY_BYTES / sharers / WASM_PAGE_BYTES);
      tasks = await this.loadTasks(taskSet, pages * WASM_PAGE_BYTES);
    }
    return { kernel: this.kernel, tasks };
  }

  /** Refuses a workload that cannot be loaded, or lacks its task's function. Gives what is doubtful about the others. */
  async checkWorkloads({ tasks }: TaskSet): Promise<string[]> {
    const warnings: string[] = [];
    for (const task of tasks.filter(({ workload }) => workload !== undefined)) {
      warnings.push(...(await loadTaskProgram(task, (path) => this.workload(path))).warnings);
    }
    return warnings;
  }

  private async loadKernel(): Promise<Program> {
    const name = `policy ${this.policy.name}`;
    if (this.policy.isShipped) return { ...loadShipped(kernelGuestName(this.policy.name)), name };
    const { translateWasm } = await import("../../toolchain/translator/translate.js");
    return translateWasm(this.policy.wasm, { name });
  }

  private async loadTasks({ tasks }: TaskSet, memoryBytes?: number): Promise<Program[]> {
    const programs: Program[] = [];
    for (const task of tasks) {
      if (task.workload === undefined) programs.push(await this.workload(this.filler));
      else programs.push((await loadTaskProgram(task, (path) => this.workload(path, memoryBytes))).program);
    }
    return programs;
  }

  private async workload(nameOrPath: string, memoryBytes?: number): Promise<Program> {
    const key = `${memoryBytes} ${nameOrPath}`;
    const program = this.workloads.get(key) ?? (await loadTimeable(nameOrPath, { memoryBytes }));
    this.workloads.set(key, program);
    return program;
  }
}
