// The buttons and fields for command targets, by their kind.

import { command } from "./api.js";
import { form, h, segments, set } from "./dom.js";
import { brief, unit, words } from "./format.js";
import { value } from "./store.js";

const keyOf = (target) => target.name.slice(target.owner.length + 1);

/** A field for a number in the target's unit. */
export function numberField(target, label, send) {
  const range =
    target.low !== null && target.high !== null ? `${brief(target.low)} to ${brief(target.high)}` : "";
  const input = h("input", { inputmode: "decimal", required: true, placeholder: range, "aria-label": label });
  return form(
    "number-field",
    () => send(input.value),
    input,
    h("span.muted", {}, unit(target.unit)),
    h("button", {}, "Set"),
  );
}

function control(target, tell) {
  const key = keyOf(target);
  const send = (to, label) => tell(command(target.name, to), `${label}: accepted`);
  const choices = (list, current) => {
    const row = segments(words(key), list, (to) => send(to, list.find(([each]) => each === to)[1]));
    return { element: row.element, update: () => row.update(current()) };
  };
  if (target.kind === "choice")
    return choices(
      target.choices.map((each) => [each, words(each)]),
      () => value(target.name),
    );
  if (key === "run")
    return choices(
      [
        [true, "Start"],
        [false, "Stop"],
      ],
      () => value(`${target.owner}.running`),
    );
  if (target.kind === "boolean")
    return choices(
      [
        [true, `${words(key)} on`],
        [false, "Off"],
      ],
      () => value(target.name),
    );
  const field = numberField(target, words(key), (text) =>
    send(text, `${words(key)} ${text} ${unit(target.unit)}`.trim()),
  );
  const heading = h("span.muted", {}, target.description);
  if (key !== "position") return { element: h(".stack", {}, heading, field) };
  const ends = choices(
    [
      [100, "Open"],
      [0, "Shut"],
    ],
    () => Math.round(value(target.name) * 10) / 10,
  );
  return { element: h(".stack", {}, ends.element, field), update: ends.update };
}

/** `tell` takes the pending reply to each command. */
export function controls(targets, tell) {
  const others = targets.filter((target) => target.kind !== "button").map((target) => control(target, tell));
  const buttons = targets
    .filter((target) => target.kind === "button")
    .map((target) => {
      const label = words(keyOf(target));
      return h(
        "button",
        { title: target.description, onclick: () => tell(command(target.name), `${label}: accepted`) },
        label,
      );
    });
  const element = h(
    ".stack.controls",
    {},
    others.map((each) => each.element),
    buttons.length > 0 && h(".buttons", {}, buttons),
  );
  set(element, "hidden", !targets.length);
  return { element, update: () => others.forEach((each) => each.update?.()) };
}
