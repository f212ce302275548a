// A result: its summary, the overviews, the wrapped alignment and the downloads.

import { $, ask, built, element } from "./dom.js";
import { showFamily } from "./family.js";
import { showMatches } from "./matches.js";
import { drawIdentity, drawPath } from "./overview.js";
import { showSamples } from "./samples.js";
import { showTeaching } from "./teaching.js";
import { showAlignment, scrollToColumn } from "./viewer.js";

let shown = null; // the whole result
let current = null; // the alignment in the viewer
let latest = null; // the last part that was asked for

/** Each column's kind, and how many letters of each sequence precede it. */
function measured(result) {
  const { gapped1, gapped2, tags } = result;
  const operations = result.cigar?.replace(/(\d+)(\D)/g, (_, count, operation) => operation.repeat(count));
  const kinds = new Array(gapped1.length);
  const before = [new Uint32Array(kinds.length + 1), new Uint32Array(kinds.length + 1)];
  for (let k = 0; k < kinds.length; k++) {
    const operation = result.chain ? { "|": "=", ".": "X" }[tags[k]] : operations[k];
    kinds[k] = operation === "=" ? "" : operation !== "X" ? "gap" : tags[k] === "+" ? "similar" : "different";
    before[0][k + 1] = before[0][k] + (gapped1[k] !== "-");
    before[1][k + 1] = before[1][k] + (gapped2[k] !== "-");
  }
  // The position, from 1, of a sequence's n-th aligned letter.
  const position = (side, n) => side === 0 ? result.start1 + n
    : result.strand === "+" ? result.start2 + n : result.end2 + 1 - n;
  return { ...result, kinds, before, position };
}

function draw() {
  if (!shown || $("result").hidden) return;
  if (current) showAlignment(current);
  if (shown.score) {
    drawPath($("path"), current);
    drawIdentity($("identity"), current);
  }
  if (shown.family) showFamily(shown.family, shown.tree);
}

function columnOf(position) {
  const column = current.before[0].findIndex((n) => current.start1 + n >= position);
  return column < 0 ? current.kinds.length : column - 1;
}

/** Shows one of the parts that match, and marks a position of the reference in it. */
async function visit(part, position) {
  const request = latest = {};
  const found = current?.part === part ? current : await ask(`${shown.url}/part/${part}`);
  if (request !== latest) return;
  if (found.state) return $("notes").replaceChildren(element("li", {}, found.message));
  current = found === current ? current : { ...measured(found), part };
  current.marked = position ? columnOf(position) : -1;
  while (position && current.gapped1[current.marked - 1] === "-") current.marked--;
  showAlignment(current);
  scrollToColumn(Math.max(current.marked, 0));
}

function show(sections) {
  for (const [name, isShown] of Object.entries(sections)) {
    for (const each of document.querySelectorAll(`[data-shows=${name}]`)) each.hidden = !isShown;
  }
}

/** The parts of a search or of the chosen sample. A table of one is shown only for a search. */
function showParts({ parts = [], total }) {
  latest = null;
  current = shown.score ? current : null;
  show({ viewer: shown.score || parts.length, parts: parts.length > (shown.samples ? 1 : 0) });
  $("parts-title").parentElement.open = !shown.samples;
  showMatches(parts, total, async (part) => {
    await visit(part);
    $("viewer").scrollIntoView({ block: "nearest" });
  });
  if (parts.length) visit(parts[0].at(-1));
}

export function showResult(result, notes, url) {
  shown = { ...result, url };
  current = result.score ? measured(result) : null;
  latest = null;
  const { score, samples, sentences = [], labels = {}, family, tree } = result;
  show({ charts: score, samples, plate: samples?.nodes.length, family, tree });
  $("answer").replaceChildren(built(samples?.headline ?? result.answer ?? "Score"));
  $("sentences").replaceChildren(...sentences.map((sentence) => element("li", {}, sentence)));
  $("score").textContent = score ?? "";
  $("notes").replaceChildren(...notes.map((note) => element("li", {}, note)));
  $("summary").replaceChildren(...result.summary.flatMap(([name, value]) => [element("dt", {}, name), element("dd", {}, value)]));
  $("command").textContent = result.command;
  $("downloads").replaceChildren(
    element("span", { className: "muted" }, "Download"),
    ...result.formats.map((format) => element("a", { href: `${url}/download/${format}`, download: "" }, labels[format] ?? format)),
  );
  $("lines").replaceChildren();
  $("viewer").scrollTop = 0;
  $("family").scrollTo(0, 0);
  $("goto").value = "";
  showParts(result);
  showSamples(samples, url, { showParts, visit });
  draw();
  showTeaching(current ?? {}, url);
  $("headline").focus({ preventScroll: true });
  $("result").scrollIntoView();
}

$("goto").oninput = () => current && scrollToColumn(columnOf($("goto").valueAsNumber));
$("identity").onclick = (event) => scrollToColumn(event.currentTarget.columnAt(event.offsetX));
addEventListener("resize", draw);
