// A multiple alignment and its tree. Only the letters in view exist, so any size scrolls smoothly.

import { $, element, shortened } from "./dom.js";

const LINE = 18, LINE_WITH_SUPPORTS = 26, TALLEST = 480, FIXED_LINES = 3, BARS = " ▁▂▃▄▅▆▇█";
let layout = null;

function coloured(text, first) {
  const { kinds, consensus } = layout, parts = [];
  const kind = (k) => kinds[text[k]] === kinds[consensus[first + k]] && kinds[text[k]] || "";
  for (let k = 0, end = 0; k < text.length; k = end) {
    while (end < text.length && kind(end) === kind(k)) end++;
    parts.push(kind(k) ? element("span", { className: kind(k) }, text.slice(k, end)) : text.slice(k, end));
  }
  return parts;
}

function paint() {
  const { names, rows, consensus, conservation, indent, letter, chosen } = layout, box = $("family");
  const first = Math.ceil(box.scrollLeft / letter), last = Math.min(first + Math.floor(box.clientWidth / letter) - indent - 1, consensus.length);
  const top = Math.ceil(box.scrollTop / LINE), count = Math.floor(box.clientHeight / LINE) - FIXED_LINES;
  const name = (text) => text.slice(0, indent).padEnd(indent + 1);
  let ruler = "";
  for (let k = first; k < last; k++) if (k % 10 === 0 && k + 6 < last) ruler = `${ruler.padEnd(k - first)}${k + 1}`;
  const bars = conservation.slice(first, last).map((share) => BARS[Math.floor(share * 8)]).join("");
  $("family-rows").replaceChildren(
    `${name("")}${ruler}\n${name("conserved")}`, element("span", { className: "bars" }, bars),
    `\n${name("consensus")}`, element("b", {}, consensus.slice(first, last)),
    ...rows.slice(top, top + count).flatMap((row, k) => [
      "\n", element("span", { className: top + k === chosen ? "chosen" : "" }, name(names[top + k])), ...coloured(row.slice(first, last), first),
    ]),
  );
}

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

function showRow(row) {
  layout.chosen = row;
  $("family").scrollTop = (row - 3) * LINE;
  $("family").scrollIntoView({ block: "nearest" });
  paint();
}

function drawTree(spots, ids) {
  const names = 8 * Math.max(...ids.map((id) => id.length)) + 30;
  const room = Math.max(140, $("tree").clientWidth - names - 20), depth = Math.max(...spots.map((spot) => spot[2])) || 1;
  const spacing = spots.some((spot) => spot[6]) ? LINE_WITH_SUPPORTS : LINE;
  const x = (length) => 10 + length / depth * room, y = (line) => LINE + line * spacing;
  const bar = 10 ** Math.floor(Math.log10(depth / 2)), floor = y(ids.length) + 6;
  const strokes = spots.map(([, start, end, line, top, bottom]) => `M${x(start)} ${y(line)}H${x(end)}M${x(end)} ${y(top)}V${y(bottom)}`);
  const labels = spots.filter((spot) => spot[0] < ids.length || spot[6]).map(([node, , end, line, , , support]) => {
    const place = { x: x(end) + 4, y: y(line) + 4 };
    if (support) return shape("text", { ...place, y: y(line) + 3, "font-size": 9, fill: "#0064a0" }, support);
    return Object.assign(shape("text", { ...place, class: "name" }, ids[node]), { onclick: () => showRow(node) });
  });
  $("tree").replaceChildren(shape("svg", { width: room + names, height: floor + LINE },
    shape("path", { d: `${strokes.join("")}M${x(0)} ${floor}H${x(bar)}`, stroke: "#1b1f24", fill: "none" }),
    ...labels, shape("text", { x: x(bar) + 6, y: floor + 4 }, `${+bar.toPrecision(1)} substitutions a site`)));
}

export function showFamily(family, tree) {
  $("family-rows").textContent = "A".repeat(50);
  const letter = $("family-rows").getBoundingClientRect().width / 50, kinds = {};
  family.groups.forEach((letters, k) => [...letters + letters.toLowerCase()].forEach((each) => { kinds[each] = `c${k + 1}`; }));
  const longest = family.ids.reduce((most, id) => Math.max(most, id.length), 9);
  const indent = Math.min(longest, Math.floor($("family").clientWidth / letter / 3));
  layout = { ...family, names: shortened(family.ids, indent), kinds, letter, indent, chosen: -1 };
  $("family-size").style.width = `${(indent + family.consensus.length + 2) * letter}px`;
  $("family-size").style.height = `${(family.rows.length + FIXED_LINES) * LINE + (family.rows.length * LINE > TALLEST - 80 ? LINE : 4)}px`;
  paint();
  if (tree) drawTree(tree, family.ids);
}

$("family").onscroll = () => layout && paint();
