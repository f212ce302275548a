// For short input: the DP table with its path, and CLZ's blocks with their DIST and OUT.

import { $, ask, element } from "./dom.js";

const LETTER_PIXELS = 22, STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const row = (...cells) => element("tr", {}, ...cells);
const heads = (...texts) => texts.map((text) => element("th", {}, String(text)));
const cell = (value, className = "") => element("td", { className }, value === null ? "·" : String(+value.toPrecision(10)));

function showTable({ texts, table, before, start1, start2, end2, strand }) {
  const left = strand === "+" ? start2 : texts[1].length - end2;
  const path = new Set(Array.from(before[0], (n, k) => `${start1 + n},${left + before[1][k]}`));
  $("table").replaceChildren(
    row(...heads("", "-", ...texts[1])),
    ...table.map((values, i) => row(...heads(`-${texts[0]}`[i]), ...values.map((value, j) => cell(value, path.has(`${i},${j}`) ? "marked" : "")))),
  );
}

function matrix(caption, block, values, kind, ...footer) {
  return element("table", { className: "numbers" },
    element("caption", {}, caption),
    row(...heads("input", ...values.keys())),
    ...values.map((line, i) => row(cell(block.input_border[i], "border"), ...line.map((value, j) => cell(value, kind(value, j))))),
    ...footer);
}

async function showBlock(factors, url, buttons, r, c) {
  const block = await ask(`${url}/block/${r}/${c}`);
  if (!block.dist) return $("block").replaceChildren(element("p", { className: "error" }, block.message));
  for (const button of buttons.values()) Object.assign(button, { className: "", textContent: "", ariaPressed: "false", tabIndex: -1 });
  Object.assign(buttons.get(`${r},${c}`), { ariaPressed: "true", tabIndex: 0 });
  const prefixes = ["left", "diagonal", "top"].map((side) => {
    const [x, y] = block[`${side}_prefix`];
    Object.assign(buttons.get(`${x},${y}`) ?? {}, { className: "prefix", textContent: side[0].toUpperCase() });
    return `${side} (${factors[0][x - 1] ?? "empty"}, ${factors[1][y - 1] ?? "empty"})`;
  });
  const best = (j) => Math.max(...block.out.map((line) => line[j] ?? -Infinity));
  $("block").replaceChildren(
    element("h3", {}, `Block (${block.phrase1}, ${block.phrase2})`),
    element("p", {}, `Its prefix blocks: ${prefixes.join(", ")}.`),
    matrix("DIST: the shaded column is new", block, block.dist, (_, j) => j === block.phrase2.length ? "fresh" : ""),
    matrix("OUT: input + DIST; maxima marked", block, block.out, (value, j) => value === best(j) ? "marked" : "",
      row(...heads("output"), ...block.output_border.map((value) => cell(value, "border")))),
  );
}

function showBlocks({ factors }, url) {
  const buttons = new Map(), choose = (r, c) => showBlock(factors, url, buttons, r, c);
  function button(r, c) {
    const phrases = [factors[0][r - 1], factors[1][c - 1]];
    const made = element("button", { type: "button", ariaLabel: `Block ${r}, ${c}: ${phrases.join(" against ")}`, onclick: () => choose(r, c) });
    [made.style.height, made.style.width] = phrases.map((phrase) => `${phrase.length * LETTER_PIXELS}px`);
    made.onkeydown = (event) => {
      if (!STEPS[event.key]) return;
      const next = buttons.get(`${r + STEPS[event.key][0]},${c + STEPS[event.key][1]}`);
      event.preventDefault();
      next?.focus();
      next?.click();
    };
    buttons.set(`${r},${c}`, made);
    return element("td", {}, made);
  }
  $("blocks").replaceChildren(
    row(...heads("", ...factors[1])),
    ...factors[0].map((phrase, i) => row(...heads(phrase), ...factors[1].map((_, j) => button(i + 1, j + 1)))),
  );
  choose(factors[0].length, factors[1].length);
}

export function showTeaching(result, url) {
  $("table-card").hidden = !result.table;
  $("blocks-card").hidden = !result.factors;
  if (result.table) showTable(result);
  if (result.factors) showBlocks(result, url);
}
