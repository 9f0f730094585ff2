// Building the page. Strings only ever become text nodes, so no name can turn into markup.

export const byId = (id) => document.getElementById(id);

/** Nested lists are flattened, and absent children are left out. */
const present = (children) => children.flat(Infinity).filter(Boolean);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...present(children));
  return node;
}

export const html = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** Give a node these children. Those it has are edited in place, not replaced, so that a redraw
 *  takes no focus, selection, tooltip or half-made click from the reader. */
export const show = (node, ...children) => matchChildren(node, html("div", {}, children));

function matchChildren(node, draft) {
  const wanted = [...draft.childNodes];
  while (node.childNodes.length > wanted.length) node.lastChild.remove();
  wanted.forEach((child, i) => (node.childNodes[i] ? match(node.childNodes[i], child) : node.append(child)));
}

function match(node, draft) {
  if (node.isEqualNode(draft)) return;
  if (node.nodeName !== draft.nodeName || !draft.attributes) return node.replaceWith(draft);
  for (const name of node.getAttributeNames()) node.toggleAttribute(name, draft.hasAttribute(name));
  for (const { name, value } of draft.attributes) node.setAttribute(name, value);
  matchChildren(node, draft);
}

/** Rows of cells, of which the first row and the first of each row are headings. */
export function table([headings, ...rows]) {
  const row = ([name, ...cells]) =>
    html("tr", {}, html("th", { scope: "row" }, name), cells.map((cell) => html("td", {}, cell)));
  return html(
    "table",
    {},
    html("thead", {}, html("tr", {}, headings.map((name) => html("th", { scope: "col" }, name)))),
    html("tbody", {}, rows.map(row)),
  );
}

export const remPx = () => parseFloat(getComputedStyle(document.documentElement).fontSize);

/** Path data for a line through [x, y] points. */
export const polyline = (points) =>
  points.map(([x, y], i) => `${i ? "L" : "M"}${x.toFixed(1)} ${y.toFixed(1)}`).join("");

export const label = ([x, y], text, style = "") => svg("text", { x, y, class: style }, text);

/** Evenly spaced numbers, both ends included. */
export const steps = (from, to, count) =>
  Array.from({ length: count + 1 }, (_, i) => from + ((to - from) * i) / count);
