// Small helpers. Text enters the page only as text nodes, never as markup.

export const $ = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** The server's JSON. Any failure comes back in the shape of a failed job. */
export async function ask(url, options) {
  try {
    return await (await fetch(url, options)).json();
  } catch {
    return { state: "failed", field: "run", message: "The server does not answer: run 'neoalign gui' again" };
  }
}
