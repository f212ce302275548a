// The wrapped alignment. Only the lines in view exist, so any length scrolls smoothly.

import { $, element, shortened } from "./dom.js";

const LINE_HEIGHT = 70, TALLEST = 8e6, NARROWEST = 60;
let layout = null;

function characterWidth() {
  const probe = element("pre", {}, "A".repeat(50));
  $("lines").replaceChildren(probe);
  return probe.getBoundingClientRect().width / 50;
}

function sequenceRow(side, first, last) {
  const { result, names, digits } = layout;
  const text = [result.gapped1, result.gapped2][side], before = result.before[side];
  const start = result.position(side, Math.min(before[first] + 1, before[last]));
  const parts = [`${names[side]}${String(start).padStart(digits)} `];
  for (let k = first, end = first; k < last; k = end) {
    do end++; while (end < last && result.kinds[end] === result.kinds[k] && k !== result.marked && end !== result.marked);
    parts.push(element(k === result.marked ? "mark" : "span", { className: result.kinds[k] }, text.slice(k, end)));
  }
  return [...parts, ` ${result.position(side, before[last])}\n`];
}

function paint() {
  const { result, names, digits, width, count, squeeze } = layout, { scrollTop } = $("viewer");
  const top = scrollTop * squeeze, lines = [];
  for (let line = Math.max(0, Math.floor(top / LINE_HEIGHT) - 2); line < count && lines.length < 12; line++) {
    const first = line * width, last = Math.min(first + width, result.kinds.length);
    const tags = `${" ".repeat(names[0].length + digits + 1)}${result.tags.slice(first, last)}\n`;
    const block = element("pre", {}, ...sequenceRow(0, first, last), tags, ...sequenceRow(1, first, last));
    block.style.top = `${scrollTop + line * LINE_HEIGHT - top}px`;
    lines.push(block);
  }
  $("lines").replaceChildren(...(count ? lines : [element("pre", {}, "Nothing aligns.")]));
}

export function showAlignment(result) {
  const room = Math.floor($("lines").clientWidth / characterWidth());
  const labels = room < NARROWEST ? ["", ""] : shortened([result.id1, result.id2], Math.floor(room / 3)).map((id) => `${id} `);
  const names = labels.map((label) => label.padEnd(Math.max(labels[0].length, labels[1].length)));
  const digits = String(Math.max(...result.lengths)).length;
  const width = Math.max(10, Math.floor((room - names[0].length - 2 * digits - 2) / 10) * 10);
  const count = Math.ceil(result.kinds.length / width), height = Math.max(1, count) * LINE_HEIGHT;
  // Browsers limit an element's height, so a very long alignment scrolls by more than a pixel a pixel.
  layout = { result, names, digits, width, count, squeeze: height > TALLEST ? height / (TALLEST - 440) : 1 };
  $("lines").style.height = `${Math.min(height, TALLEST)}px`;
  paint();
}

export function scrollToColumn(column) {
  $("viewer").scrollTop = Math.floor(column / layout.width) * LINE_HEIGHT / layout.squeeze;
}

$("viewer").onscroll = () => layout && paint();
