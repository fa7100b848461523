// Asking the service. Nothing else on the page makes a request.

import { byId } from "./dom.js";

const PAUSE_BEFORE_RETRY = 1000;
export const IS_AWAY = "The service does not answer. Start it again; your entries are still here, and can be saved.";

const failure = (message) => ({ errors: [{ field: null, message }] });

/** Return the reply, or `{ errors }`. With a `signal`, it tries again until the service answers or the signal is aborted. */
export async function ask(part, body, signal, whileAway = () => {}) {
  const token = byId("token").value.replace(/[^!-~]/g, ""); // what a header can carry
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  do {
    try {
      const response = await fetch(`page/${part}`, { method: "POST", body, headers, signal });
      if (response.status === 401) {
        byId("access").hidden = false;
        return failure("Enter the service's token at the top of the form.");
      }
      if (response.status !== 503 || !signal) return await response.json();
    } catch {
      if (!signal?.aborted) whileAway();
    }
    if (signal) await new Promise((resolve) => setTimeout(resolve, PAUSE_BEFORE_RETRY));
  } while (signal && !signal.aborted);
  return failure(IS_AWAY);
}
