// What the feedback of a motor or a valve amounts to.

import { fixed } from "./format.js";
import { value } from "./store.js";

/** A key for the style and a word for the eye, or null if it has no feedback. */
export function stateOf(name) {
  const [running, position] = [value(`${name}.running`), value(`${name}.position`)];
  if (running !== undefined) {
    if (value(`${name}.tripped`)) return ["tripped", "Tripped"];
    if (running) return ["on", "Running"];
    return value(`${name}.powered`) ? ["off", "Stopped"] : ["dead", "No power"];
  }
  if (position === undefined) return null;
  if (position >= 99.95) return ["on", "Open"];
  return position <= 0.05 ? ["off", "Shut"] : ["between", `${fixed(position, position < 1 ? 1 : 0)} %`];
}
