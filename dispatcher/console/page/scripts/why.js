// The source search, which asks the dispatcher why a source stands as it does.

import { get } from "./api.js";
import { byId, html, show } from "./dom.js";
import { DAY, dayTime, hourMinute, relative, seconds, span } from "./format.js";

const form = byId("why");
const field = form.elements.source;
let latestQuestion = 0;
let listed = null;

/** The source that the answer on show is about. */
export let picked = null;

function explanation({ source, region, cadence_days, blockers, ...times }) {
  const now = seconds(times.time);
  const moment = (name, iso, otherwise) => [
    html("dt", {}, name),
    html("dd", {}, iso ? `${dayTime(seconds(iso))}, ${relative(seconds(iso), now)}` : otherwise),
  ];
  const facts = [region, `every ${span(cadence_days * DAY)}`, `as of ${hourMinute(now)}`];
  return [
    html("b", { class: "name" }, source),
    html("span", { class: "aside" }, facts.filter(Boolean).join(" · ")),
    html(
      "dl",
      {},
      moment("Measured", times.last_measured, "never"),
      moment("Due", times.due),
      moment("Expected", times.next_expected, "not foreseen"),
    ),
    html("ul", {}, blockers.map((sentence) => html("li", {}, sentence))),
  ];
}

function refusal({ message, suggestions = [] }) {
  const offer = (name) => html("button", { class: "link", "data-why": name }, name);
  return [html("p", {}, message), html("p", {}, suggestions.map(offer))];
}

export async function askWhy(source) {
  const question = ++latestQuestion;
  field.value = source;
  const reply = await get("why", { source }).catch(() => ({ message: "The console does not answer." }));
  if (question !== latestQuestion) return;
  picked = reply.explanation?.source ?? null;
  show(byId("answer"), picked ? explanation(reply.explanation) : refusal(reply));
}

export function offerNames(sources, listId) {
  const version = `${listId} ${sources.length}`;
  if (version === listed) return;
  listed = version;
  const options = document.createDocumentFragment();
  for (const { name } of sources) options.append(new Option("", name));
  byId("names").replaceChildren(options);
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  askWhy(field.value);
});

document.addEventListener("click", ({ target }) => {
  if (!target.dataset.why) return;
  field.focus();
  askWhy(target.dataset.why);
});

field.addEventListener("input", () => {
  if (field.value) return;
  picked = null;
  show(byId("answer"));
});

document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target.matches("input, select")) return;
  event.preventDefault();
  field.select();
});
