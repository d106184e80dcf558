// The bars at the top of every view: the plant and its clock, the alarms, and what is wrong with the link.

import { acknowledge, acknowledgeAll, mostPressing } from "./alarms.js";
import { h, say, set, show } from "./dom.js";
import { clock, sentence, times } from "./format.js";
import { audible, silence, sounding } from "./horn.js";
import { badge, icon } from "./icons.js";
import { PRIORITIES, store, unacknowledged } from "./store.js";

const STATES = { running: "Running", paused: "Frozen", failed: "Stopped" };

export function titleBar(views, help) {
  const { plant } = store;
  const tabs = views.map((view) => h("a", { href: `#${view.id}` }, view.title));
  const [time, state] = [
    h("span.time", { title: "Simulated time" }),
    h("span.run-state", { role: "status" }),
  ];
  const element = h(
    "header.title-bar",
    {},
    h("img", { src: "static/icon.svg", alt: "plantsim" }),
    h(
      ".plant",
      {},
      h("h1", { title: plant.title }, plant.title),
      h("span", {}, [store.instructor ? "Instructor" : "Operator", plant.name].filter(Boolean).join(" · ")),
    ),
    h("nav", { "aria-label": "Views" }, tabs),
    state,
    time,
    h("button.help", { onclick: help, "aria-label": "Help", title: "Help (?)" }, "?"),
  );

  function update(current) {
    const { frame, lost } = store;
    tabs.forEach((tab, i) => set(tab, "aria-current", views[i] === current ? "page" : null));
    say(time, clock(frame.time, frame.speed !== null && frame.speed < 1 ? 2 : 1));
    const pace =
      frame.state === "running" && frame.speed !== 1 ? ` ${times(frame.speed ?? frame.reached)}` : "";
    const name = plant.lockstep && frame.state === "paused" ? "Lockstep" : STATES[frame.state];
    say(state, lost ? "No link" : name + pace);
    set(state, "data-state", lost ? "failed" : frame.state);
  }
  return { element, update };
}

export function alarmBar() {
  const counts = PRIORITIES.map((priority) =>
    h("span.count", { title: `${sentence(priority)} alarms` }, badge(priority), h("b")),
  );
  const [latest, flood] = [h(".latest", { role: "alert" }), h("span.chip.flood", {}, "Alarm flood")];
  const one = h(
    "button",
    { onclick: () => acknowledge(mostPressing()), title: "A" },
    icon("tick"),
    "Acknowledge",
  );
  const all = h(
    "button",
    { onclick: acknowledgeAll, "aria-label": "Acknowledge all", title: "Shift+A" },
    "All",
  );
  const [loud, quiet, hornText] = [icon("horn"), icon("silent"), h("span")];
  const horn = h("button.horn", { onclick: silence }, loud, quiet, hornText);
  const element = h(
    "section.alarm-bar",
    { "aria-label": "Alarm banner" },
    h("a.counts", { href: "#alarms" }, counts),
    latest,
    flood,
    one,
    all,
    horn,
  );
  let shown;
  // A CSS animation would keep the browser drawing sixty times a second.
  setInterval(() => document.body.classList.toggle("blink"), 550);

  function update() {
    const { alarms } = store;
    counts.forEach((count, i) => {
      const own = alarms.filter((alarm) => alarm.priority === PRIORITIES[i]);
      say(count.lastChild, String(own.length));
      set(
        count,
        "data-state",
        own.some(unacknowledged) ? "unacknowledged" : own.length ? "acknowledged" : "none",
      );
    });
    const alarm = mostPressing();
    const key = alarm ? `${alarm.name} ${alarm.raised} ${alarm.state}` : alarms.length;
    if (key !== shown) latest.replaceChildren(...describe(alarm, alarms.length));
    shown = key;
    set(element, "data-priority", alarm?.active && alarm.priority);
    show(flood, store.frame.flood);
    for (const button of [one, all]) set(button, "disabled", !alarm);
    const on = Boolean(sounding());
    show(loud, on);
    show(quiet, !on);
    say(hornText, on ? "Silence horn" : "Horn quiet");
    set(horn, "disabled", !on);
    set(
      horn,
      "title",
      audible() ? "S" : "The browser plays the horn only after a click or a key on this page",
    );
  }
  return { element, update };
}

function describe(alarm, standing) {
  if (!alarm) return [h("span.muted", {}, standing ? "All alarms are acknowledged" : "No alarms")];
  return [
    badge(alarm.priority),
    h("span.when", {}, clock(alarm.raised)),
    h("b", {}, alarm.name),
    h("span.message", { title: alarm.message }, alarm.message, alarm.active ? "" : " (returned)"),
  ];
}

export function troubleBar() {
  const element = h(".trouble", { role: "alert", hidden: true });

  function update() {
    const { lost, frame } = store;
    const failure = frame.truth
      ? `${sentence(frame.truth.error ?? "")}. Backtrack to go on.`
      : "Call the instructor.";
    const since = lost && new Date(lost).toLocaleTimeString("en-GB");
    if (lost) say(element, `Connection lost at ${since}. Everything shown is out of date. Trying again…`);
    else if (frame.state === "failed") say(element, `The simulation has stopped. ${failure}`);
    show(element, lost || frame.state === "failed");
    document.body.classList.toggle("stale", Boolean(lost));
  }
  return { element, update };
}
