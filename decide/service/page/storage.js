// The tab's own storage, which lasts through a reload and ends with the tab. A browser may forbid it.

import { SHAPE } from "./client.js";
import { clientFrom } from "./opening.js";

/** Return whether it was kept. */
export function store(client) {
  try {
    // If there is no room, a reload must not bring back an older state as if it were the last.
    sessionStorage.removeItem("client");
    sessionStorage.setItem("client", JSON.stringify(client));
    return true;
  } catch {
    return false;
  }
}

export function restore() {
  try {
    const stored = JSON.parse(sessionStorage.getItem("client"));
    // The previous release stored a case.
    return stored?.problem ? clientFrom(stored) : stored?.shape === SHAPE ? stored : null;
  } catch {
    return null;
  }
}
