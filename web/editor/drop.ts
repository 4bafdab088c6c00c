/** Files that come from the user's computer. */
import { useEffect, useState } from "preact/hooks";
import type { UserFile } from "../state/files.js";
import { toBase64 } from "../state/packing.js";
import { Runner } from "../state/runner.js";

const MAX_MEGABYTES = 32;

async function readOne(dropped: File, runner: Runner<"identify">): Promise<UserFile> {
  const { name, size } = dropped;
  if (size > MAX_MEGABYTES << 20) {
    throw new Error(`${name}: is above the page's limit of ${MAX_MEGABYTES} MB; use the command line`);
  }
  const bytes = await dropped.arrayBuffer().catch(() => {
    throw new Error(`${name}: cannot be read; if it is a folder, drop the files in it`);
  });
  const base64 = toBase64(new Uint8Array(bytes));
  return new Promise((resolve, reject) =>
    runner.start({ command: "", operand: name, options: {} }, [{ name, kind: "data", base64 }], (reply) => {
      if (reply.type === "failed") reject(new Error(reply.problem.message));
      if (reply.type === "done") resolve({ name, ...reply.value, ...(reply.value.text === undefined && { base64 }) });
    }),
  );
}

/** A file that is refused does not keep the others out. */
export async function readDropped(dropped: readonly File[]): Promise<{ files: UserFile[]; refusals: string[] }> {
  const files: UserFile[] = [];
  const refusals: string[] = [];
  const runner = new Runner("identify");
  for (const file of dropped) {
    try {
      files.push(await readOne(file, runner));
    } catch (error) {
      refusals.push((error as Error).message);
    }
  }
  runner.close();
  return { files, refusals };
}

/** Takes files that are dropped anywhere on the page. True while some hover over it. */
export function useDrop(take: (files: readonly File[]) => void): boolean {
  const [isDragging, setDragging] = useState(false);
  useEffect(() => {
    const listen = (event: DragEvent): void => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      // Otherwise the browser would leave the page to show the file, or the editor would paste it.
      event.preventDefault();
      event.stopPropagation();
      setDragging(event.type === "dragover" || event.relatedTarget !== null);
      if (event.type === "drop") take([...event.dataTransfer.files]);
    };
    const control = new AbortController();
    for (const type of ["dragover", "dragleave", "drop"] as const) {
      addEventListener(type, listen, { capture: true, signal: control.signal });
    }
    return () => control.abort();
  }, []);
  return isDragging;
}
