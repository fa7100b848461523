// Getting advice on the facts, with the meeting's plans as far as they are possible.
// A plan that is refused is set aside and not forgotten: half a number can rule it out, and the whole bring it back.

import { extended } from "./case.js";
import { ask } from "./service.js";
import { agreedKeys, ownKeys } from "./steps.js";
import { errorsInWords, replyInWords } from "./words.js";

const isOfMeeting = ({ field }) => /^(report\.chosen|plan\.given)/.test(field ?? "");

/** Return the keys of the adviser's `own` plan and of what was `agreed`, and in `aside` why either has none. */
export function plansOf(client, derived) {
  const plans = { aside: {} };
  for (const [name, keysOf] of Object.entries({ own: ownKeys, agreed: agreedKeys })) {
    try {
      plans[name] = keysOf(client, derived);
    } catch (error) {
      [plans[name], plans.aside[name]] = [{}, error.message];
    }
  }
  return plans;
}

/** A case has room for one plan of steps, and the agreed one comes first. */
export const wholeCase = (derived, { own, agreed }) => extended(derived.data, { ...own, ...agreed });

/** Return the reply in the planner's words, the case that it is for, and why any plan was set aside. */
export async function solve(derived, wanted, signal, whileAway) {
  const plans = structuredClone(wanted);
  for (;;) {
    const data = wholeCase(derived, plans);
    const reply = await ask("answer", JSON.stringify(data), signal, whileAway);
    const key = reply.errors?.every(isOfMeeting) && (reply.errors[0].field.startsWith("plan") ? "plan.given" : "report.chosen");
    const refused = ["agreed", "own"].find((name) => key && key in plans[name]);
    if (!refused) return { reply: replyInWords(reply, derived), data, plans };
    [plans[refused], plans.aside[refused]] = [{}, `${errorsInWords(reply.errors, derived).join(". ")}.`];
  }
}
