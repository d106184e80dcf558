// The help: what this plant is, how to read the display, and the keys.

import { h, paragraphs } from "./dom.js";
import { sentence } from "./format.js";
import { badge, icon } from "./icons.js";
import { PRIORITIES, store } from "./store.js";

const KEYS = [
  ["1, 2, 3…", "Go to a view"],
  ["Tab, arrows, Enter", "Move on the diagram, and open a faceplate"],
  ["Esc", "Close the faceplate"],
  ["/", "Find on the diagram"],
  ["+, -, 0", "Zoom in, out, and to the whole"],
  ["A, Shift+A", "Acknowledge the first alarm, or all"],
  ["S", "Silence the horn"],
];
const INSTRUCTOR_KEYS = [
  ["F", "Freeze or run"],
  [".", "Step"],
  ["B", "Backtrack"],
  ["T", "Show or hide the truth"],
];

export function help() {
  const keys = [...KEYS, ...(store.instructor ? INSTRUCTOR_KEYS : [])];
  const element = h(
    "dialog.card.help-dialog",
    { "aria-label": "Help" },
    h(
      "header",
      {},
      h("h2", {}, store.plant.title),
      h("button.square", { onclick: () => element.close(), "aria-label": "Close the help" }, icon("close")),
    ),
    h(
      ".scroll.pair",
      {},
      h(
        ".stack",
        {},
        h("h3", {}, "Reading the display"),
        h(
          "p",
          {},
          "All is grey while all is well. A dark symbol is running or open, and a hollow one is stopped or shut. " +
            "Blue figures are readings, and magenta is a bad signal.",
          store.instructor && " Green is the truth, which the operator does not see.",
        ),
        h(
          ".counts",
          {},
          PRIORITIES.map((priority) => h("span.count", {}, badge(priority), sentence(priority))),
        ),
        store.plant.description && [h("h3", {}, "This plant"), paragraphs(store.plant.description)],
      ),
      h(
        ".stack",
        {},
        h("h3", {}, "Keys"),
        h(
          "dl",
          {},
          keys.map(([key, text]) => [h("dt", {}, text), h("dd", {}, h("kbd", {}, key))]),
        ),
      ),
    ),
  );
  return { element, open: () => element.open || element.showModal() };
}
