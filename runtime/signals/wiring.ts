/** Which task passes data to which, and the paths that this gives from sensors to actuators. */
import type { Task, TaskSet } from "../../tasksets/task-set.js";

/** The number of paths can grow exponentially with the tasks. This counts their beginnings too. */
export const MAX_PATHS = 1000;

export function inputsOf({ reads = [], inputFrom }: Task): string[] {
  return [...new Set(inputFrom === undefined ? reads : [...reads, inputFrom])];
}

export function hasSignals(task: Task): boolean {
  return inputsOf(task).length + (task.writes?.length ?? 0) > 0;
}

/** Tasks, none of them twice, of which each reads a signal that the one before writes. */
export interface Path {
  readonly tasks: readonly number[];
  /** The same without its last task. */
  readonly before?: Path;
  /** No task could follow. */
  readonly isDeadEnd: boolean;
}

function tasksBySignal(tasks: readonly Task[], namesOf: (task: Task) => readonly string[]): Map<string, number[]> {
  const bySignal = new Map<string, number[]>();
  for (const [index, task] of tasks.entries()) {
    for (const name of namesOf(task)) bySignal.set(name, [...(bySignal.get(name) ?? []), index]);
  }
  return bySignal;
}

export class Wiring {
  readonly readers: ReadonlyMap<string, readonly number[]>;
  readonly writers: ReadonlyMap<string, readonly number[]>;
  readonly names: ReadonlySet<string>;
  /** Read by a task, and written by none. */
  readonly sensors: readonly string[];
  private readonly tasks: readonly Task[];

  constructor({ tasks }: TaskSet) {
    this.tasks = tasks;
    this.readers = tasksBySignal(tasks, inputsOf);
    this.writers = tasksBySignal(tasks, ({ writes = [] }) => writes);
    this.names = new Set([...this.readers.keys(), ...this.writers.keys()]);
    this.sensors = [...this.readers.keys()].filter((name) => !this.writers.has(name));
  }

  sensorsOf(task: number): string[] {
    return inputsOf(this.tasks[task]).filter((name) => !this.writers.has(name));
  }

  /** Every path from a task that takes data in, with each of its beginnings; the shortest first, up to MAX_PATHS. */
  paths(): { paths: Path[]; isComplete: boolean } {
    const paths: Path[] = [];
    const waiting: Omit<Path, "isDeadEnd">[] = this.tasks.flatMap((_, task) =>
      this.takesDataIn(task) ? { tasks: [task] } : [],
    );
    // A queue: the loop also reaches what it adds.
    for (const { tasks, before } of waiting) {
      if (paths.length === MAX_PATHS) return { paths, isComplete: false };
      const next = this.successorsOf(tasks[tasks.length - 1]).filter((task) => !tasks.includes(task));
      const path = { tasks, before, isDeadEnd: next.length === 0 };
      paths.push(path);
      if (waiting.length <= MAX_PATHS) waiting.push(...next.map((task) => ({ tasks: [...tasks, task], before: path })));
    }
    return { paths, isComplete: true };
  }

  /** It reads a sensor, or is a source of its own: it reads nothing that another task writes. */
  private takesDataIn(task: number): boolean {
    const isOwn = (name: string): boolean => this.writers.get(name)?.every((writer) => writer === task) === true;
    return hasSignals(this.tasks[task]) && (this.sensorsOf(task).length > 0 || inputsOf(this.tasks[task]).every(isOwn));
  }

  private successorsOf(task: number): number[] {
    return [...new Set(this.tasks[task].writes?.flatMap((name) => this.readers.get(name) ?? []))];
  }
}
