// Builds the page's own elements. Strings only ever become text nodes, so no name from a problem is read as markup.

const MARGIN = "The lowest eigenvalue that is not neutral. It falls to 0 at a snap or where the shape buckles.";

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {(Node | string)[]} children
 */
export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/** @param {KeyEntry[]} entries */
export function keyItems(entries) {
  return entries.map(({ label, colour, pen }) =>
    element("li", {}, element("span", { class: `sample ${pen}`, style: `color: ${colour}` }), label),
  );
}

/** @param {string} text */
export function note(text) {
  return element("p", { class: "note" }, text);
}

/**
 * A number to so many significant digits, with an exponent if it is very large or very small.
 * @param {number} value
 * @param {number} digits
 */
export function significant(value, digits) {
  const rounded = Number(value.toPrecision(digits));
  const isPlain = rounded === 0 || (Math.abs(rounded) >= 1e-4 && Math.abs(rounded) < 1e7);
  return isPlain ? `${rounded}` : rounded.toExponential().replace("+", "");
}

/** @param {number} value The greatest of 1, 2 or 5 times a power of ten that does not exceed it. */
export function roundBelow(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return Number((power * ([5, 2].find((step) => step * power <= value) ?? 1)).toPrecision(1));
}

/**
 * Hands the user a file that is named after the page.
 * @param {Blob} content
 * @param {string} ending
 */
export function download(content, ending) {
  const href = URL.createObjectURL(content);
  element("a", { href, download: document.title.replace(/\.toml$/, "") + ending }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** @param {Summary[]} summaries */
export function showSummaries(summaries) {
  const blocks = summaries.map(({ label, index, stable, margin, facts, notes }) => {
    const isStable = index === null ? stable : index === 0;
    const kind = isStable === null ? "" : isStable ? "stable" : "unstable";
    const reason = index === null ? "by its frequencies" : `index ${index}`;
    const verdict = isStable === null ? "not judged: a load has no energy" : `${kind} (${reason})`;
    return element(
      "div",
      {},
      label === null ? "" : element("h2", {}, label),
      element("p", { class: `verdict ${kind}` }, verdict),
      margin === null ? "" : element("p", { class: "margin", title: MARGIN }, `margin of stability ${margin}`),
      element("dl", {}, ...facts.flatMap(([name, value]) => [element("dt", {}, name), element("dd", {}, value)])),
      ...notes.map(note),
    );
  });
  byId("summaries").replaceChildren(...blocks);
}

/**
 * Wraps a slow task, so that calls made while it runs become one more run, after the browser has painted.
 * @param {() => unknown} task
 */
export function coalesced(task) {
  let [isRunning, isWanted] = [false, false];
  return async () => {
    isWanted = true;
    if (isRunning) return;
    isRunning = true;
    try {
      while (isWanted) {
        isWanted = false;
        await task();
        await new Promise(requestAnimationFrame);
      }
    } finally {
      isRunning = false;
    }
  };
}
