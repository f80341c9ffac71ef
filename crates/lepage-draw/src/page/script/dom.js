// Builds the page's own elements. Strings only ever become text nodes, so no name from a problem is read as markup.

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

/**
 * Text for plotly.js, which reads tags and entities in all of its labels.
 * @param {string} text
 */
export function plain(text) {
  return text.replace(/[&<>%]/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

/** @param {Summary[]} summaries */
export function showSummaries(summaries) {
  const blocks = summaries.map(({ label, index, stable, facts, notes }) => {
    const isStable = index === null ? stable : index === 0;
    const kind = isStable === null ? "" : isStable ? "stable" : "unstable";
    const reason = index === null ? "by its frequencies" : `index ${index}`;
    const verdict = isStable === null ? "not judged: a load has no energy" : `${kind} (${reason})`;
    return element(
      "div",
      {},
      label === null ? "" : element("h2", {}, label),
      element("p", { class: `verdict ${kind}` }, verdict),
      element("dl", {}, ...facts.flatMap(([name, value]) => [element("dt", {}, name), element("dd", {}, value)])),
      ...notes.map((note) => element("p", { class: "note" }, note)),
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
