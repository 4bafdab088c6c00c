/** The sentences and tables that the commands print, and the ways to take a result along. */
import type { JSX } from "preact";
import type { Block, Highlight, Table } from "#bench/report/page";
import { commandLine, type Words } from "../state/words.js";

export function DataTable({ table: [header, ...rows] }: { readonly table: Table }): JSX.Element {
  return (
    <div class="scroll">
      <table>
        <thead>
          <tr>
            {header.map((cell, column) => (
              <th key={column}>{cell}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, place) => (
            <tr key={place}>
              {row.map((cell, column) => (
                <td key={column}>{cell}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

export function Highlights({ highlights }: { readonly highlights: readonly Highlight[] }): JSX.Element {
  return (
    <div class="highlights">
      {highlights.map(({ label, value, note }) => (
        <div key={label}>
          <span>{label}</span>
          <strong>{value}</strong>
          <small>{note}</small>
        </div>
      ))}
    </div>
  );
}

/** Figures are left out, since each view draws its own. */
function OneBlock({ block }: { readonly block: Block }): JSX.Element | null {
  if (typeof block === "string") return <p>{block}</p>;
  if ("highlights" in block) return <Highlights highlights={block.highlights} />;
  if (!("table" in block)) return null;
  if (block.folded === undefined) return <DataTable table={block.table} />;
  return (
    <details>
      <summary>{block.folded}</summary>
      <DataTable table={block.table} />
    </details>
  );
}

interface BlocksProps {
  readonly blocks: readonly Block[];
  readonly warnings?: readonly string[];
}

export function Blocks({ blocks, warnings = [] }: BlocksProps): JSX.Element {
  return (
    <div class="blocks">
      {warnings.map((warning) => (
        <p key={warning} class="caption">
          Note: {warning}.
        </p>
      ))}
      {blocks.map((block, place) => (
        <OneBlock key={place} block={block} />
      ))}
    </div>
  );
}

export function saveFile(name: string, content: string | Uint8Array<ArrayBuffer>): void {
  const href = URL.createObjectURL(new Blob([content]));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  URL.revokeObjectURL(href);
}

/** The command that gives this result, and the result as that command's JSON. */
export function Repeat({ words, result }: { readonly words: Words; readonly result?: object }): JSX.Element {
  return (
    <p class="repeat">
      <code>{commandLine(words)}</code>
      {result && (
        <button type="button" onClick={() => saveFile(`${words.command}.json`, `${JSON.stringify(result, null, 2)}\n`)}>
          Save JSON
        </button>
      )}
    </p>
  );
}
