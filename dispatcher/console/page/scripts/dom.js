// Building the page. Strings only ever become text nodes, so no name can turn into markup.

export const byId = (id) => document.getElementById(id);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  show(node, children);
  return node;
}

export const html = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** Replace a node's children. Nested lists are flattened, and absent children are left out. */
export function show(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter(Boolean));
}

const shown = new WeakMap();

/** Like `show`, but only on a change, which keeps selections and spares screen readers. */
export function showChanged(node, ...children) {
  const draft = html("div", {}, children);
  if (shown.get(node) === draft.innerHTML) return;
  shown.set(node, draft.innerHTML);
  node.replaceChildren(...draft.childNodes);
}

export const remPx = () => parseFloat(getComputedStyle(document.documentElement).fontSize);

/** Path data for a line through [x, y] points. */
export const polyline = (points) =>
  points.map(([x, y], i) => `${i ? "L" : "M"}${x.toFixed(1)} ${y.toFixed(1)}`).join("");

export const label = ([x, y], text, style = "") => svg("text", { x, y, class: style }, text);

/** Evenly spaced numbers, both ends included. */
export const steps = (from, to, count) =>
  Array.from({ length: count + 1 }, (_, i) => from + ((to - from) * i) / count);
