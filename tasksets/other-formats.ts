/** Formats that people have and we do not read. Left to our readers, they would get a puzzling error or a wrong set. */
import { InputError } from "../emulator/input-error.js";

const HEAD_LENGTH = 20_000;

const FORMATS: readonly { name: string; marks: readonly RegExp[]; remedy: string }[] = [
  {
    name: "an rt-app workload",
    marks: [/"(tasks|threads)"\s*:\s*\{/, /"(run|runtime|timer|phases|loop|sleep|exec|dl-\w+|instance|global)\d*"\s*:/],
    remedy: "write each thread's run time and timer period as a task's wcet and period",
  },
  {
    name: "an Amalthea model",
    marks: [/<(\w+:)?Amalthea\b|app4mc\/amalthea/i],
    remedy: "export a table with each task's summed execution time and its stimulus's period",
  },
  {
    name: "a job set, with a row for each job",
    marks: [/^[^\n]*\bjob[\s_]?id\b[^\n]*\b(arrival|release|cost)[\s_]?m(in|ax)\b/im],
    remedy: "give a row for each task, and list its jobs' times under releases",
  },
];

export function refuseOtherFormats(text: string, path: string): void {
  const head = text.slice(0, HEAD_LENGTH);
  const format = FORMATS.find(({ marks }) => marks.every((mark) => mark.test(head)));
  if (format) throw new InputError(`${path}: this is ${format.name}, which rmtp does not read; ${format.remedy}`);
}
