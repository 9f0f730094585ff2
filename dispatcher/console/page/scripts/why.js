// The source search, which asks the dispatcher why a source stands as it does.

import { get } from "./api.js";
import { orderButton } from "./controls.js";
import { byId, html, show } from "./dom.js";
import { DAY, dayTime, hourMinute, relative, seconds, span } from "./format.js";

const form = byId("why");
const field = form.elements.source;
let latestQuestion = 0;
let listed = null;

/** The source that the answer on show is about. */
export let picked = null;

const offer = (name) => html("button", { class: "link", "data-why": name }, name);

const orders = (source, isMeasured) =>
  html(
    "div",
    { class: "buttons" },
    orderButton("observe", "Observe…", { source }),
    isMeasured && orderButton("reject", "Reject…", { source }),
  );

function explanation({ source, region, cadence_days, blockers, aliases, members, ...times }) {
  const now = seconds(times.time);
  const moment = (name, iso, otherwise) => [
    html("dt", {}, name),
    html("dd", {}, iso ? `${dayTime(seconds(iso))}, ${relative(seconds(iso), now)}` : otherwise),
  ];
  const isRegion = members?.length > 0;
  const what = isRegion ? `a region of ${members.length}` : region && `in region ${region}`;
  const buttons = !isRegion && orders(source, times.last_measured);
  const facts = [...(aliases ?? []), what, `every ${span(cadence_days * DAY)}`, `as of ${hourMinute(now)}`];
  return [
    html("div", { class: "title" }, html("b", { class: "name" }, source), buttons),
    html("span", { class: "aside" }, facts.filter(Boolean).join(" · ")),
    html("ul", {}, blockers.map((sentence) => html("li", {}, sentence))),
    html(
      "dl",
      {},
      moment("Measured", times.last_measured, "never"),
      moment("Due", times.due),
      moment("Expected", times.next_expected, "not foreseen"),
    ),
    isRegion && html("p", { class: "names" }, members.map(offer)),
  ];
}

function refusal({ message, suggestions = [] }) {
  return [html("p", {}, message), html("p", { class: "names" }, suggestions.map(offer))];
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
  for (const { name, aliases } of sources) {
    options.append(new Option("", name), ...aliases.map((alias) => new Option(name, alias)));
  }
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
