import { Emulator } from "#emulator/emulator";
import { DEFAULT_MACHINE } from "#emulator/machine";
import { assembleProgram } from "./assemble";

export const [READY, RETURNED, EXITED, FAULTED] = [0, 1, 2, 3];

export function emulatorFor(programs, { engine = "detailed", machine = {} } = {}) {
  const emulator = new Emulator({ machine: { ...DEFAULT_MACHINE, ...machine }, engine, programs });
  // Otherwise programs as short as the tests' would never be compiled.
  if (engine === "fast") emulator.engine.plan.exactInstructions = 0;
  return emulator;
}

/** Runs copies of a program to their end, one on each of threads 1, 2, ... `settings` are by copy. */
export function runProgram(program, { copies = 1, settings = [], onSystemCall, ...options } = {}) {
  const emulator = emulatorFor(Array(copies).fill(program), options);
  for (const context of emulator.contexts) {
    if (onSystemCall) context.onSystemCall = onSystemCall;
    emulator.start(context.index + 1, context, settings[context.index]);
  }
  emulator.run();
  return emulator;
}

/** A function that runs `setUp` once and `body` the given number of times. The loop adds three instructions. */
export function loopProgram(setUp, body, iterations, data = undefined) {
  return assembleProgram(
    `${setUp}
     li $s7, ${iterations}
     .align
     loop: ${body}
     addiu $s7, $s7, -1
     bne $s7, $zero, loop
     nop
     jr $ra
     nop`,
    data,
  );
}

/** Runs copies of a program that calls only write and exit, and gives what each wrote and counted. */
export function runFreestanding(program, options = {}) {
  const outputs = Array(options.copies ?? 1).fill("");
  const onSystemCall = (context) => {
    const { registers, space, index } = context;
    if (registers[2] === 4001) context.exit(registers[4]);
    else outputs[index] += Buffer.from(space.read(registers[5], registers[6])).toString("hex");
  };
  const { contexts } = runProgram(program, { ...options, onSystemCall });
  return contexts.map((context) => ({ context, output: outputs[context.index], ...context.counters }));
}
