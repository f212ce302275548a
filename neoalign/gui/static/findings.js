// Queries against a reference: the coverage track, and the tables of differences and of matches.

import { $, element } from "./dom.js";
import { framed } from "./overview.js";

const number = (value) => value.toLocaleString("en");

/** Each row's first cell is a button. The table is one tab stop, and the arrow keys go through it. */
function fill(table, heads, rows, total) {
  const buttons = [];
  const lines = rows.map(({ cells: [first, ...rest], className = "", action }) => {
    const line = element("tr", { className }), at = buttons.length;
    const button = action && element("button", { type: "button", tabIndex: at ? -1 : 0 }, first);
    line.append(...[button ?? first, ...rest].map((cell) => element("td", {}, cell)));
    if (!button) return line;
    buttons.push(button);
    line.onclick = () => {
      for (const each of buttons) each.tabIndex = each === button ? 0 : -1;
      table.querySelector("[aria-current]")?.removeAttribute("aria-current");
      line.ariaCurrent = "true";
      action();
    };
    button.onkeydown = (event) => {
      const next = buttons[{ ArrowUp: at - 1, ArrowDown: at + 1, Home: 0, End: buttons.length - 1 }[event.key]];
      if (!next) return;
      event.preventDefault();
      next.focus();
      next.click();
    };
    return line;
  });
  const left = total - buttons.length;
  if (left > 0) lines.push(element("tr", {}, element("td", { colSpan: heads.length }, `${number(left)} more are in the downloads.`)));
  table.replaceChildren(element("tr", {}, ...heads.map((head) => element("th", { scope: "col" }, head))), ...lines);
}

export function showListings({ differences = [], parts = [], unmatched = [], totals = [0, 0], track }, visit) {
  const several = track?.offsets.length > 1;
  fill($("differences"), ["Place and change", "Effect", "Feature", "Seen in"], differences.map((each) => ({
    cells: [
      `${several ? `${each.reference} ` : ""}${each.position} ${each.change}`,
      [each.doubtful ? "doubtful" : "", each.effect].filter(Boolean).join("; "),
      each.feature,
      each.queries.join(", ") + (each.count > 3 ? ` and ${number(each.count - 3)} more` : ""),
    ],
    className: each.doubtful ? "doubtful" : "",
    action: () => visit(each.part, each.position),
  })), totals[0]);
  $("parts-title").textContent = `Matches (${number(totals[1])})` + (unmatched.length ? `, and queries without one (${number(unmatched.length)})` : "");
  $("parts-title").parentElement.open = !differences.length;
  fill($("parts"), ["Query", "Reference", "Place", "Strand", "Identity"], [
    ...unmatched.map((id) => ({ cells: [id, "no match", "", "", ""], className: "doubtful" })),
    ...parts.map(([query, reference, start, end, strand, identity], part) => ({
      cells: [query, reference, `${number(start)} to ${number(end)}`, strand === "+" ? "forward" : "reverse", identity],
      action: () => visit(part, 0),
    })),
  ], totals[1]);
}

export function drawTrack({ track: { length, depths, offsets }, differences }) {
  const deepest = Math.max(1, ...depths), starts = new Map(offsets);
  const { pen, x, y } = framed($("track"), number(length), number(deepest));
  pen.fillStyle = "#9cc7e4";
  depths.forEach((depth, bin) => pen.fillRect(x(bin / depths.length), y(depth / deepest), x(1 / depths.length) - x(0) + 0.5, y(0) - y(depth / deepest)));
  const places = differences.map((each) => x((starts.get(each.reference) + each.position - 0.5) / length));
  differences.forEach(({ doubtful }, k) => {
    pen.fillStyle = doubtful ? "#7d8791" : "#d55e00";
    pen.fillRect(places[k] - 1, y(doubtful ? 0.3 : 0.6), 2, y(0) - y(doubtful ? 0.3 : 0.6));
  });
  $("track").onclick = ({ offsetX }) => {
    const distances = places.map((place) => Math.abs(place - offsetX));
    const button = $("differences").querySelectorAll("button")[distances.indexOf(Math.min(...distances))];
    button?.focus();
    button?.click();
  };
}
