import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "#support/package-path";

export const CODE_ADDRESS = 0x400100;
export const DATA_ADDRESS = 0x410000;

/** A minimal static executable that starts at `words`, with `data` writable at DATA_ADDRESS. qemu runs it too. */
export function buildElf(words, data = Buffer.alloc(4096)) {
  const codeEnd = 0x100 + 4 * words.length;
  const dataOffset = Math.ceil(codeEnd / 4096) * 4096;
  const file = Buffer.concat([Buffer.alloc(dataOffset), data]);
  const put = (offset, values) => {
    for (const [index, value] of values.entries()) file.writeUInt32LE(value >>> 0, offset + 4 * index);
  };
  file.write("\x7fELF\x01\x01\x01", "latin1");
  put(16, [0x00080002, 1, CODE_ADDRESS, 52, 0, 0x70001001, 0x00200034, 2]);
  put(52, [1, 0, 0x400000, 0x400000, codeEnd, codeEnd, 5, 4096]);
  put(84, [1, dataOffset, DATA_ADDRESS, DATA_ADDRESS, data.length, data.length, 6, 4096]);
  put(0x100, [...words]);
  return file;
}

/** Builds a static program from C files with Debian's cross compiler, and gives its path. */
export function compileC(folder, sources, flags = [], name = "program") {
  const path = join(folder, name);
  const common = ["-O2", "-static", "-I", packagePath("include"), "-o", path];
  execFileSync("mipsel-linux-gnu-gcc", [...common, ...[sources].flat(), ...flags], { stdio: "pipe" });
  return path;
}

export function compileCText(folder, text, flags = [], name = "program") {
  const source = join(folder, `${name}.c`);
  writeFileSync(source, text);
  return compileC(folder, source, flags, name);
}

/** Standard streams for `executeProgram`, with what the guest wrote in `stdout` and `stderr`. */
export function memoryStreams(inputText = "") {
  let unread = Buffer.from(inputText);
  const streams = {
    stdout: "",
    stderr: "",
    input(length) {
      const bytes = unread.subarray(0, length);
      unread = unread.subarray(length);
      return bytes;
    },
    output(bytes) {
      streams.stdout += Buffer.from(bytes);
    },
    error(bytes) {
      streams.stderr += Buffer.from(bytes);
    },
  };
  return streams;
}
