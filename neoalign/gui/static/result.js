// A result: its summary, the overviews, the wrapped alignment and the downloads.

import { $, element } from "./dom.js";
import { drawIdentity, drawPath } from "./overview.js";
import { showTeaching } from "./teaching.js";
import { showAlignment, scrollToColumn } from "./viewer.js";

let current = null;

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
  if (!current || $("result").hidden) return;
  drawPath($("path"), current);
  drawIdentity($("identity"), current);
  showAlignment(current);
}

export function showResult(result, notes, url) {
  current = measured(result);
  $("score").textContent = result.score;
  $("notes").replaceChildren(...notes.map((note) => element("li", {}, note)));
  $("summary").replaceChildren(...result.summary.flatMap(([name, value]) => [element("dt", {}, name), element("dd", {}, value)]));
  $("command").textContent = result.command;
  $("downloads").replaceChildren(
    element("span", { className: "muted" }, "Download"),
    ...result.formats.map((format) => element("a", { href: `${url}/download/${format}`, download: "" }, format)),
  );
  $("viewer").scrollTop = 0;
  $("goto").value = "";
  draw();
  showTeaching(current, url);
  $("headline").focus({ preventScroll: true });
  $("result").scrollIntoView();
}

$("goto").oninput = () => {
  const column = current.before[0].findIndex((n) => current.start1 + n >= $("goto").valueAsNumber);
  scrollToColumn(column < 0 ? current.kinds.length : column - 1);
};
$("identity").onclick = (event) => scrollToColumn(event.currentTarget.columnAt(event.offsetX));
addEventListener("resize", draw);
