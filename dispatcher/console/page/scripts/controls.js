// Orders. Each is confirmed in one dialog, which then shows the reply.
//
// A button names its order in `data-order`. The dialog has a fieldset of that name, and the
// button's other data fill the fields of the same names.

import { post } from "./api.js";
import { byId, html, show } from "./dom.js";
import { zones } from "./format.js";

const NO_ANSWER = "The console did not answer. Look at the event log before you try again.";

const dialog = byId("dialog");
const form = byId("order");
let action = null;
let obstacle = "The page is connecting.";

/** A token may come in the address's fragment, which browsers send to no server. */
function adoptToken() {
  const token = location.hash.match(/^#token=(.+)$/)?.[1];
  if (!token) return;
  sessionStorage.setItem("token", decodeURIComponent(token));
  history.replaceState(null, "", location.pathname);
}

function report(message, refused = false) {
  show(byId("outcome"), message);
  byId("outcome").classList.toggle("refused", refused);
}

function open({ order, ...given }) {
  action = order;
  form.reset();
  for (const each of form.querySelectorAll("fieldset[data-verb]")) {
    each.hidden = each.disabled = each.name !== action;
  }
  const fieldset = form.elements[action];
  for (const [name, value] of Object.entries(given)) fieldset.elements[name].value = value;
  const offered = new Set([zones.shown, zones.site, "UTC"]);
  form.elements.zone.replaceChildren(...[...offered].map((zone) => new Option(zone)));
  byId("typed-zone").hidden = !fieldset.querySelector("[type=datetime-local]");
  form.elements.by.value = localStorage.getItem("by") ?? "";
  form.elements.token.value = sessionStorage.getItem("token") ?? "";
  show(byId("dialog-title"), fieldset.dataset.title);
  show(byId("send"), fieldset.dataset.verb);
  byId("send").disabled = false;
  report("");
  dialog.showModal();
}

async function send() {
  const { token, ...fields } = Object.fromEntries(new FormData(form));
  const given = Object.fromEntries(Object.entries(fields).filter(([, value]) => value.trim()));
  byId("send").disabled = true;
  report("Asking the dispatcher…");
  const reply = await post(action, given, token).catch(() => ({ message: NO_ANSWER }));
  const hint = reply.suggestions?.length ? `\nDid you mean ${reply.suggestions.join(" or ")}?` : "";
  report(reply.message + hint, !reply.accepted);
  byId("send").disabled = Boolean(reply.accepted);
  byId(reply.accepted ? "dismiss" : "send").focus();
  if (!reply.accepted) return;
  sessionStorage.setItem("token", token);
  localStorage.setItem("by", fields.by);
}

export function orderButton(order, text, fields) {
  const data = Object.entries({ order, ...fields }).map(([name, value]) => [`data-${name}`, value]);
  const state = obstacle ? { disabled: "", title: obstacle } : { title: "" };
  return html("button", { class: "small", ...state, ...Object.fromEntries(data) }, text);
}

/** `refusal` says why no order can be given now, if that is so. */
export function enableControls(snapshot, refusal) {
  const isHeld = Boolean(snapshot?.pause) || snapshot?.state === "maintenance";
  obstacle = refusal;
  for (const button of document.querySelectorAll("[data-order]")) {
    button.disabled = Boolean(refusal) || (button.dataset.order === "resume" && !isHeld);
    button.title = refusal ?? "";
  }
}

adoptToken();
window.addEventListener("hashchange", adoptToken);
document.addEventListener("click", ({ target }) => target.dataset.order && open(target.dataset));
byId("dismiss").addEventListener("click", () => dialog.close());
form.addEventListener("submit", (event) => {
  event.preventDefault();
  send();
});
