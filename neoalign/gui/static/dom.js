// Small helpers. Text enters the page only as text nodes, never as markup.

export const $ = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Names of up to `width` ASCII characters. Long ones lose their middles, and are numbered if they then look alike. */
export function shortened(names, width) {
  const cut = (name, size) => name.length <= size ? name : `${name.slice(0, Math.floor((size - 1) / 2))}~${name.slice(name.length - Math.ceil((size - 1) / 2))}`;
  const plain = names.map((name) => name.replace(/[^ -~]/g, "?")), short = plain.map((name) => cut(name, width));
  if (new Set(short).size === new Set(names).size) return short;
  return plain.map((name, k) => `${k + 1} ${cut(name, Math.max(width - `${k + 1} `.length, 1))}`);
}

const SVG = "http://www.w3.org/2000/svg";

/** An element from the server's [tag, attributes, children]. A link in a table of rows becomes a button. */
export function built(node, inPicture = false, inRows = false) {
  if (typeof node === "string") return node;
  const [tag, attributes, children] = node;
  const isDrawn = inPicture || tag === "svg", isButton = inRows && tag === "a";
  const made = isDrawn ? document.createElementNS(SVG, tag) : document.createElement(isButton ? "button" : tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  if (attributes.href) made.dataset.choice = attributes.href;
  if (isButton) made.removeAttribute("href");
  for (const child of children) made.append(built(child, isDrawn, inRows || attributes.class === "rows"));
  return made;
}

/** Makes a table's buttons one tab stop. The arrow keys go through them, and press each. */
export function byArrowKeys(table) {
  const buttons = [...table.querySelectorAll("button")];
  buttons.forEach((button, at) => {
    button.tabIndex = at ? -1 : 0;
    button.onkeydown = (event) => {
      const next = buttons[{ ArrowUp: at - 1, ArrowDown: at + 1, Home: 0, End: buttons.length - 1 }[event.key]];
      if (!next) return;
      event.preventDefault();
      next.focus();
      next.click();
    };
  });
}

/** Marks a button's row as the chosen one, makes it the tab stop, and brings it into its table's view. */
export function markRow(button) {
  const table = button.closest("table"), line = button.closest("tr"), box = table.parentElement;
  for (const each of table.querySelectorAll("button")) each.tabIndex = each === button ? 0 : -1;
  table.querySelector("[aria-current]")?.removeAttribute("aria-current");
  line.ariaCurrent = "true";
  const top = line.offsetTop - table.rows[0].offsetHeight, bottom = line.offsetTop + line.offsetHeight - box.clientHeight;
  box.scrollTop = Math.min(Math.max(box.scrollTop, bottom), top);
}

/** The server's JSON. Any failure comes back in the shape of a failed job. */
export async function ask(url, options) {
  try {
    return await (await fetch(url, options)).json();
  } catch {
    return { state: "failed", field: "run", message: "The server does not answer: run 'neoalign gui' again" };
  }
}
