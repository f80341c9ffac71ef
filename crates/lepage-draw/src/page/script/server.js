// The conversation with the server. One question about the shape is out at a time, and it has the newest values.

/** A solve that has taken longer gives way to newer values. A quicker one is worth showing while a slider moves. */
const PATIENCE_MILLISECONDS = 250;
const SILENCE = "The server does not answer. This is the last shape that it sent.";

/**
 * Fails with a message for the user.
 * @template Reply
 * @param {string} path
 * @param {object} [body]
 * @param {AbortSignal} [signal]
 * @returns {Promise<Reply>}
 */
export async function ask(path, body, signal) {
  const headers = { "Content-Type": "application/json" };
  const posted = body && { method: "POST", headers, body: JSON.stringify(body) };
  const silent = () => Promise.reject(new Error(SILENCE));
  const response = await fetch(path, { ...posted, signal }).catch(silent);
  if (!response.ok) throw new Error(`The server refuses: ${await response.text()}`);
  return response.json().catch(silent);
}

/**
 * Wraps an exchange, so that calls made while it is out become one more. If it is slow, that cancels it: the server stops
 * work that nobody waits for.
 * @param {(signal: AbortSignal) => Promise<void>} exchange
 */
export function newest(exchange) {
  /** @type {{ began: number, control: AbortController } | undefined} */
  let out;
  let isWanted = false;
  return async () => {
    isWanted = true;
    if (out) {
      const { began, control } = out;
      setTimeout(() => control.abort(), began + PATIENCE_MILLISECONDS - performance.now());
      return;
    }
    try {
      while (isWanted) {
        isWanted = false;
        out = { began: performance.now(), control: new AbortController() };
        await exchange(out.control.signal);
        await new Promise((wake) => setTimeout(wake));
      }
    } finally {
      out = undefined;
    }
  };
}
