/** The script of `rmtp ui`: it opens the state that the address holds. */
import { render } from "preact";
import { App } from "./app.js";
import "./page.css";
import { stateOf } from "./state/link.js";
import { OPENING_STATE } from "./state/state.js";

const DAMAGED_LINK = "This link is damaged or cut off, so the page shows the paper's task set. Ask for the whole link.";

async function open(): Promise<void> {
  const state = await stateOf(location.hash).catch(() => undefined);
  document.getElementById("waiting")?.remove();
  // A new key starts the page afresh when another link is pasted into the same tab.
  render(<App key={{}} opening={state ?? OPENING_STATE} openingNotice={state ? "" : DAMAGED_LINK} />, document.body);
}

addEventListener("hashchange", open);
open();
