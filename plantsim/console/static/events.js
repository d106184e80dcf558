// The event log.

import { card, h, rows, searchBox, segments, table } from "./dom.js";
import { clock, sentence } from "./format.js";
import { badge } from "./icons.js";
import { store } from "./store.js";

const KINDS = {
  command: "Command",
  refusal: "Refusal",
  change: "Plant",
  alarm: "Alarm",
  fault: "Fault",
  clear: "Fault cleared",
  alert: "Hydraulics",
  expectation: "Expectation",
  restore: "Snapshot",
};
const ORIGINS = { local: "Console", remote: "MQTT", instructor: "Instructor" };

export const isHidden = (event) =>
  event.origin === "instructor" || ["alert", "expectation"].includes(event.kind);
const isRaised = (event) => event.kind === "alarm" && event.value === "unacknowledged";

const FILTERS = {
  All: () => true,
  Alarms: (event) => event.kind === "alarm",
  Commands: (event) => ["command", "refusal"].includes(event.kind) && !isHidden(event),
  Plant: (event) => event.kind === "change",
  Hidden: isHidden,
};

const mark = (event) =>
  isRaised(event) && store.plant.alarms[event.name] && badge(store.plant.alarms[event.name].priority);
const traits = (event) => ({ "data-kind": event.kind, "data-hidden": isHidden(event) });

export const EVENT_HEADINGS = ["Time", "", "Kind", "Name", "What happened", "From"];

export const eventRow = (event) =>
  h(
    "tr.event",
    traits(event),
    h("td.number", {}, clock(event.time, 1)),
    h("td", {}, mark(event)),
    h("td", {}, KINDS[event.kind] ?? event.kind),
    h("td.name", {}, event.name),
    h("td.wide", {}, event.message),
    h("td", {}, ORIGINS[event.origin] ?? ""),
  );

/** The latest few, in a narrow column. */
export function eventList() {
  const element = h("ul.event-list");
  const fill = rows(
    element,
    (event) => event.key,
    (event) =>
      h("li.event", traits(event), h("span.number", {}, clock(event.time)), h("span", {}, event.message)),
  );
  return { element, update: () => fill(store.events.slice(-30).reverse()) };
}

export function eventsView() {
  const body = h("tbody");
  const fill = rows(body, (event) => event.key, eventRow);
  let [filter, drawn] = ["All", null];
  const names = Object.keys(FILTERS).filter((name) => store.instructor || name !== "Hidden");
  const kinds = segments(
    "Kind of event",
    names.map((name) => [name, sentence(name)]),
    (name) => {
      filter = name;
      draw();
    },
  );
  const search = searchBox("Search the events", draw);
  const element = h(
    ".view",
    {},
    card(
      "Event log",
      [search, kinds.element],
      h(".scroll", { tabindex: 0 }, table(EVENT_HEADINGS, body), h("p.none", {}, "No events.")),
    ),
  );

  function draw() {
    const sought = search.value.trim().toLowerCase();
    const fits = (event) =>
      FILTERS[filter](event) && `${event.name} ${event.message}`.toLowerCase().includes(sought);
    fill(store.events.filter(fits).reverse());
    kinds.update(filter);
    drawn = store.events;
  }
  return { element, update: () => drawn === store.events || draw() };
}
