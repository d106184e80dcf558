// An exercise before and while it runs: its briefing, and the time that is left.

import { post } from "./api.js";
import { debrief } from "./debrief.js";
import { card, h, paragraphs, say, set, show } from "./dom.js";
import { clock, span } from "./format.js";
import { icon } from "./icons.js";
import { store } from "./store.js";
import { told } from "./toast.js";

export function phase() {
  const { time, state } = store.frame;
  if (time >= store.plant.exercise.duration - 1e-6) return "over";
  return time === 0 && state !== "running" ? "briefing" : "running";
}

async function begin() {
  if (await told(post("exercise/begin"))) location.hash = "overview";
}

const beginButton = () => h("button.primary", { onclick: begin }, icon("run"), "Begin the exercise");

export function exerciseCard() {
  const { duration } = store.plant.exercise;
  const [left, progress, start] = [
    h("span.muted.number"),
    h("progress", { max: duration, "aria-label": "Time gone" }),
    beginButton(),
  ];
  const link = h("a", { href: "#exercise" });
  const element = card("Exercise", [left, link], h(".stack.padded", {}, progress, start));

  function update() {
    say(left, phase() === "over" ? "Over" : `${clock(Math.ceil(duration - store.frame.time))} left`);
    say(link, phase() === "over" ? "Debrief" : "Briefing");
    set(progress, "value", store.frame.time.toFixed(0));
    show(start, phase() === "briefing");
    show(progress, phase() !== "briefing");
  }
  return { element, update };
}

function briefing() {
  const { title, exercise, description } = store.plant;
  const start = beginButton();
  const terms = [
    ["Lasts", span(exercise.duration)],
    ["Pass mark", `${Math.round(100 * exercise.pass_mark)} %`],
  ];
  const element = h(
    "article.card.briefing",
    {},
    h("h3", {}, "Briefing"),
    h("h2", {}, title),
    paragraphs(exercise.briefing),
    h(
      ".terms",
      {},
      terms.map(([name, text]) => h("div", {}, h("h3", {}, name), h("b", {}, text))),
    ),
    h(".buttons", {}, start, h("a", { href: "#overview" }, "See the plant")),
    description && h(".truth.aside", {}, h("h3", {}, "For the instructor"), paragraphs(description)),
  );
  return { element, update: () => show(start, phase() === "briefing") };
}

/** The briefing, and at the end the debrief. The instructor sees how the score stands all along. */
export function exerciseView() {
  const [before, after] = [briefing(), debrief()];
  const element = h(".view.scroll.exercise-view", { tabindex: 0 }, before.element, after.element);

  function update() {
    const scored = phase() === "over" || (store.instructor && phase() === "running");
    show(before.element, !scored);
    show(after.element, scored);
    (scored ? after : before).update();
  }
  return { element, update };
}
