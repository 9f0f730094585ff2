// Pause, resume and observe. Each is confirmed in one dialog, which then shows the reply.

import { post } from "./api.js";
import { byId, show } from "./dom.js";
import { picked } from "./why.js";

const TITLES = {
  pause: ["Pause observing", "Pause"],
  resume: ["Resume observing", "Resume"],
  observe: ["Observe a target of opportunity", "Observe"],
};
const NO_ANSWER = "The console did not answer. Look at the event log before you try again.";

const dialog = byId("dialog");
const form = byId("order");
let action = null;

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

function open(wanted) {
  action = wanted;
  form.reset();
  for (const name of Object.keys(TITLES)) {
    form.elements[name].hidden = form.elements[name].disabled = name !== action;
  }
  form.elements.source.value = picked ?? "";
  form.elements.by.value = localStorage.getItem("by") ?? "";
  form.elements.token.value = sessionStorage.getItem("token") ?? "";
  show(byId("dialog-title"), TITLES[action][0]);
  show(byId("send"), TITLES[action][1]);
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

/** `refusal` says why no order can be given now, if that is so. */
export function enableControls(snapshot, refusal) {
  const isHeld = Boolean(snapshot?.pause) || snapshot?.state === "maintenance";
  for (const name of Object.keys(TITLES)) {
    byId(name).disabled = Boolean(refusal) || (name === "resume" && !isHeld);
    byId(name).title = refusal ?? "";
  }
}

adoptToken();
window.addEventListener("hashchange", adoptToken);
for (const name of Object.keys(TITLES)) byId(name).addEventListener("click", () => open(name));
byId("dismiss").addEventListener("click", () => dialog.close());
form.addEventListener("submit", (event) => {
  event.preventDefault();
  send();
});
