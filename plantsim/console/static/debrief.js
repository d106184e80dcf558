// The debrief: the score by objective, what really happened, the timeline, response times and trends.

import { get, paced } from "./api.js";
import { card, h, paragraphs, table } from "./dom.js";
import { EVENT_HEADINGS, eventRow, isHidden } from "./events.js";
import { clock, fixed } from "./format.js";
import { badge, icon } from "./icons.js";
import { store } from "./store.js";
import { strip } from "./trend.js";

const OUTCOMES = {
  met: ["tick", "Met"],
  partly: ["half", "Partly"],
  missed: ["close", "Missed"],
  not_called_for: ["minus", "Not called for"],
};
const percent = (share) => `${Math.floor(100 * share + 1e-6)} %`;

function verdict({ over, passed, score, marks, seed }) {
  const missed = marks.filter((mark) => mark.essential && ["partly", "missed"].includes(mark.outcome)).length;
  const terms =
    `The pass mark is ${percent(store.plant.exercise.pass_mark)}.` +
    (over && missed ? ` ${missed} essential objective${missed > 1 ? "s were" : " was"} not met.` : "");
  return h(
    "section.card.verdict",
    { "data-outcome": over ? (passed ? "met" : "missed") : "open", "aria-label": "Result" },
    h("b.score", {}, percent(score)),
    h(
      "div",
      {},
      h(
        "h3",
        {},
        [over ? "Debrief" : "So far", store.plant.name, `seed ${seed}`].filter(Boolean).join(" · "),
      ),
      h("h2", {}, store.plant.title),
      h("span.muted", {}, terms),
    ),
    h(
      "b.word",
      {},
      over && icon(passed ? "tick" : "close"),
      over ? (passed ? "Passed" : "Not passed") : "Under way",
    ),
    h("button", { onclick: () => print() }, "Print"),
  );
}

function objectives({ marks }) {
  const row = (mark) =>
    h(
      "tr",
      { "data-outcome": mark.outcome },
      h("td.outcome", {}, icon(OUTCOMES[mark.outcome][0]), OUTCOMES[mark.outcome][1]),
      h(
        "td.wide",
        {},
        h("b", {}, mark.title),
        " ",
        mark.essential && h("span.chip", {}, "Essential"),
        h("small", {}, mark.detail),
      ),
      h(
        "td.number",
        {},
        mark.outcome === "not_called_for"
          ? "–"
          : `${Number((mark.score * mark.weight).toFixed(1))} of ${mark.weight}`,
      ),
    );
  return card("Objectives", null, table(["Outcome", "Objective", "Points"], h("tbody", {}, marks.map(row))));
}

function story({ timeline, lesson, solution }) {
  const hidden = timeline.filter((event) => isHidden(event) && event.kind !== "restore").slice(0, 8);
  return card(
    "What happened",
    null,
    h(
      ".padded.stack.story",
      {},
      h(
        "ul.happenings",
        {},
        hidden.map((event) => h("li", {}, h("b.number", {}, clock(event.time)), event.message)),
      ),
      paragraphs(lesson),
      solution.length > 0 && [
        h("h3", {}, "What a good operator does"),
        h(
          "ol",
          {},
          solution.map((note) => h("li", {}, note)),
        ),
      ],
    ),
  );
}

/** A lane for what was hidden, one for each alarm, and one for the trainee. */
function lanes({ timeline, responses }, end) {
  const { duration } = store.plant.exercise;
  const at = (selector, time, title, until) => {
    const element = h(selector, { title: `${clock(time, 1)} ${title}` });
    element.style.left = `${(100 * time) / duration}%`;
    if (until !== undefined) element.style.width = `${(100 * (until - time)) / duration}%`;
    return element;
  };
  const lane = (name, marks, priority) =>
    h(
      ".lane",
      { "data-priority": priority },
      h("span", {}, priority && badge(priority), name),
      h("div", {}, marks),
    );
  const points = (selector, wanted) =>
    timeline.filter(wanted).map((event) => at(selector, event.time, event.message));
  const alarms = [...Map.groupBy(responses, (response) => response.alarm)].map(([name, comings]) =>
    lane(
      name,
      comings.flatMap(({ time, returned, acknowledged }) => [
        at("i.standing", time, store.plant.alarms[name].message, returned === null ? end : time + returned),
        acknowledged !== null && at("i.seen", time + acknowledged, "acknowledged"),
      ]),
      store.plant.alarms[name].priority,
    ),
  );
  const own = (kind) => (event) =>
    event.kind === kind && !isHidden(event) && !event.name.endsWith(".acknowledge");
  const scale = [0, 0.25, 0.5, 0.75, 1].map((share) =>
    Object.assign(at("small", share * duration, ""), { textContent: clock(share * duration) }),
  );
  const key = h(
    ".key",
    {},
    [
      ["secret", "Hidden event"],
      ["seen", "Acknowledged"],
      ["action", "Command"],
      ["refused", "Refused"],
    ].map(([name, text]) => h("b", {}, h(`i.${name}`), text)),
  );
  return card(
    "Timeline",
    key,
    h(
      ".padded.lanes",
      {},
      lane(
        "Hidden",
        points("i.secret", (event) => isHidden(event) && event.kind !== "restore"),
      ),
      alarms,
      lane("Operator", [points("i.action", own("command")), points("i.refused", own("refusal"))]),
      h(".lane.scale", {}, h("span"), h("div", {}, scale)),
    ),
  );
}

function responseTimes({ responses }) {
  const after = (seconds) => h("td.number", {}, seconds === null ? "never" : `${fixed(seconds, 1)} s`);
  const row = ({ alarm, time, acknowledged, acted, returned }) =>
    h(
      "tr",
      {},
      h("td", {}, badge(store.plant.alarms[alarm].priority)),
      h("td.number", {}, clock(time, 1)),
      h("td.name", {}, alarm),
      h("td.wide", {}, store.plant.alarms[alarm].message),
      after(acknowledged),
      after(acted),
      after(returned),
    );
  const headings = ["", "Raised", "Alarm", "Message", "Acknowledged in", "First command in", "Returned in"];
  return card(
    "Response times",
    null,
    table(headings, h("tbody", {}, responses.map(row))),
    h("p.none", {}, "No alarm came."),
  );
}

export function debrief() {
  const { duration } = store.plant.exercise;
  const names = store.plant.trends.slice(0, 12);
  const strips = names.map((name) => strip(name));
  const [top, bottom] = [h(".stack"), h(".stack")];
  const trends = card(
    "Trends",
    h(".key", {}, h("span.value-key", {}, "Reading"), h("span.truth-key", {}, "True value")),
    h(
      ".strips",
      {},
      strips.map((each) => each.element),
    ),
  );
  let drawn = "";

  const load = paced(async () => {
    const [found, data] = await Promise.all([
      get("exercise/debrief"),
      get("trends", { tag: names, start: 0, end: duration, points: 600 }),
    ]);
    top.replaceChildren(
      verdict(found),
      h(".pair", {}, objectives(found), story(found)),
      lanes(found, Math.min(store.frame.time, duration)),
    );
    bottom.replaceChildren(
      responseTimes(found),
      card("Alarms and actions", null, table(EVENT_HEADINGS, h("tbody", {}, found.timeline.map(eventRow)))),
    );
    strips.forEach((each) => each.draw(data, 0, duration));
    drawn = found.over ? store.frame.epoch : "";
  }, 1000);
  return {
    element: h(".stack.debrief", {}, top, names.length > 0 && trends, bottom),
    update: () => drawn === store.frame.epoch || load(),
  };
}
