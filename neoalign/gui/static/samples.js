// A comparison: the plate, the chosen sample, and a close-up of the chosen place.
// The server draws all three. A choice is a link to #sample-3, or to #sample-3-0 for its first place.

import { $, ask, built, byArrowKeys, element, markRow } from "./dom.js";

let shown = null; // { url, viewer, sample: the number of the one on show, first: its first place }
let latest = null; // the last choice

function fill(box, nodes) {
  box.replaceChildren(...nodes.map((node) => built(node)));
  box.querySelectorAll(".rows table").forEach(byArrowKeys);
}

function mark(choice) {
  for (const each of document.querySelectorAll(`[data-choice="${choice}"]`)) {
    if (each.matches("button")) markRow(each);
    if (!each.matches(".wells a")) continue;
    $("plate").querySelector(".wells [aria-current]")?.removeAttribute("aria-current");
    each.ariaCurrent = "true";
  }
}

/** Null if it fails, or if another choice has been made meanwhile. */
async function fetched(path, choice) {
  const found = await ask(`${shown.url}/sample/${path}`);
  if (choice !== latest) return null;
  if (!found.state) return found;
  // What is on show must not be taken for the sample that was chosen.
  shown.sample = null;
  shown.viewer.showParts({});
  $("close-up").replaceChildren();
  $("chosen-sample").replaceChildren(element("p", { className: "error", role: "alert" }, found.message));
  return null;
}

async function choose(sample, site) {
  const choice = latest = {};
  if (sample !== shown.sample) {
    const found = await fetched(sample, choice);
    if (!found) return;
    Object.assign(shown, { sample, first: found.first });
    fill($("chosen-sample"), found.nodes);
    $("chosen-sample").querySelector(".differences")?.setAttribute("id", "differences");
    $("close-up").replaceChildren();
    shown.viewer.showParts(found);
    mark(`#sample-${sample}`);
  }
  site ??= shown.first;
  const found = site === null ? null : await fetched(`${sample}/${site}`, choice);
  if (!found) return;
  fill($("close-up"), found.nodes);
  mark(`#sample-${sample}-${site}`);
  if (found.part !== null) shown.viewer.visit(found.part, found.position);
}

export function showSamples(samples, url, viewer) {
  shown = { url, viewer, sample: null };
  latest = null;
  fill($("plate"), samples?.nodes ?? []);
  $("chosen-sample").replaceChildren();
  $("close-up").replaceChildren();
  if (samples) choose(samples.first);
}

// A click or Enter brings the choice into view. The arrow keys leave the table where it is.
for (const box of [$("plate"), $("chosen")]) {
  box.onclick = async (event) => {
    const link = event.target.closest("[data-choice]") ?? event.target.closest(".rows tr")?.querySelector("[data-choice]");
    if (!link) return;
    event.preventDefault();
    const [sample, site] = link.dataset.choice.match(/\d+/g).map(Number);
    if (link.matches("button")) markRow(link);
    await choose(sample, site);
    if (event.isTrusted) $(site === undefined ? "chosen-sample" : "close-up").scrollIntoView({ block: "nearest" });
  };
}
