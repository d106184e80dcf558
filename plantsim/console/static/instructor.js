// The instructor's view: faults, supplies, backtrack points and snapshots.

import { get, instruct } from "./api.js";
import { card, form, h, rows } from "./dom.js";
import { faultForm, faultList } from "./faults.js";
import { clock, words } from "./format.js";
import { store } from "./store.js";
import { replyLine } from "./toast.js";
import { backtrack } from "./toolbar.js";
import { surroundings } from "./upsets.js";

function points() {
  const list = h("ul.lines");
  const fill = rows(
    list,
    ([number]) => number,
    (point) => {
      const [, time, label] = point;
      return h(
        "li",
        {},
        h("b.number", {}, clock(time, 1)),
        h(label ? "div" : "div.muted", {}, label || "Automatic"),
        h(
          "button",
          { onclick: () => backtrack(point), "aria-label": `Go back to ${clock(time, 1)}` },
          "Go back",
        ),
      );
    },
  );
  return {
    element: card("Backtrack points", null, h(".scroll", {}, list)),
    update: () => fill(store.frame.truth.points.toReversed()),
  };
}

function snapshots() {
  const [list, folder, reply] = [h("ul.lines"), h("p.muted.folder"), replyLine()];
  const name = h("input", {
    required: true,
    maxlength: 60,
    placeholder: "Name",
    "aria-label": "Name of the snapshot",
  });
  const act = async (action, named, done) => {
    const accepted = await reply.tell(instruct(`snapshots/${action}`, { name: named }), done);
    refresh();
    return accepted;
  };
  const fill = rows(
    list,
    (entry) => `${entry.name} ${entry.saved}`,
    (entry) => {
      const saved = new Date(1000 * entry.saved).toLocaleString("en-GB", {
        dateStyle: "medium",
        timeStyle: "short",
      });
      const load = () => act("load", entry.name, `Loaded ${entry.name}. The plant is frozen there.`);
      const remove = () =>
        confirm(`Delete the snapshot ${entry.name}?`) && act("delete", entry.name, `Deleted ${entry.name}.`);
      return h(
        "li",
        {},
        h(
          "div",
          {},
          h("b", {}, entry.name),
          h("small", {}, entry.problem ?? `at ${clock(entry.time, 1)} · saved ${saved}`),
        ),
        h("button", { onclick: load, "aria-label": `Load ${entry.name}` }, "Load"),
        h("button", { onclick: remove, "aria-label": `Delete ${entry.name}` }, "Delete"),
      );
    },
  );

  async function refresh() {
    const found = await get("instructor/snapshots").catch(() => null);
    if (!found) return;
    fill(found.snapshots);
    folder.textContent = `Kept in ${found.folder}`;
  }

  async function save() {
    if (await act("save", name.value.trim(), `Saved ${name.value.trim()}.`)) name.value = "";
  }

  const element = card(
    "Snapshots",
    null,
    h(
      ".stack.padded",
      {},
      form("number-field", save, name, h("button.instructor", {}, "Save")),
      reply.element,
    ),
    h(".scroll", {}, list, h("p.none", {}, "None has been saved.")),
    h("footer", {}, folder),
  );
  return { element, refresh };
}

function planned({ at, when, fault, clear, kind, value, set: target, to }) {
  const what = target
    ? `${target} set to ${to ?? true}`
    : clear
      ? `${clear} is mended`
      : `${fault} ${words(kind).toLowerCase()} ${value ?? ""}`;
  return h(
    "li",
    {},
    h("b.number", {}, at ? clock(parseFloat(at), 1) : "When"),
    h("div", {}, when ? `${when}: ${what}` : what),
  );
}

export function instructorView() {
  const [faults, outside, past, shelf] = [faultList(), surroundings(), points(), snapshots()];
  const { exercise, seed } = store.plant;
  const element = h(
    ".view.instructor-view",
    {},
    h(
      ".column",
      {},
      card("Supplies, levels and demands", null, h(".padded", {}, outside.element)),
      card("Inject a fault", null, h(".padded", {}, faultForm())),
      card(
        "Faults in force",
        h("span.muted", {}, "Hidden from the operator"),
        h(".scroll", {}, faults.element, h("p.none", {}, "None.")),
      ),
    ),
    h(
      ".column",
      {},
      exercise &&
        card(
          "What the exercise has in store",
          h("span.muted", {}, `Seed ${seed}`),
          h("ul.lines.planned", {}, store.plant.planned.map(planned)),
        ),
      past.element,
    ),
    shelf.element,
  );
  return {
    element,
    enter: shelf.refresh,
    update: () => [faults, outside, past].forEach((part) => part.update()),
  };
}
