// The table of the parts that match. Choosing one shows its alignment.

import { $, byArrowKeys, element, markRow } from "./dom.js";

const HEADS = ["Query", "Reference", "Place", "Strand", "Identity"];
const number = (value) => value.toLocaleString("en");

export function showMatches(parts, total = 0, visit) {
  const lines = parts.map(([query, reference, start, end, strand, identity, part]) => {
    const button = element("button", { type: "button" }, query);
    const cells = [button, reference, `${number(start)} to ${number(end)}`, strand === "+" ? "forward" : "reverse", identity];
    const onclick = () => { markRow(button); visit(part); };
    return element("tr", { onclick }, ...cells.map((cell) => element("td", {}, cell)));
  });
  const left = total - parts.length;
  if (left > 0) lines.push(element("tr", {}, element("td", { colSpan: HEADS.length }, `${number(left)} more are in the downloads.`)));
  $("parts-title").textContent = `Matches (${number(total)})`;
  $("parts").replaceChildren(element("tr", {}, ...HEADS.map((head) => element("th", { scope: "col" }, head))), ...lines);
  byArrowKeys($("parts"));
}
