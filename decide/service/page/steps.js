// The steps of a plan, and what was agreed. A case names a step's buyer, lender and policy; the client holds their ids,
// so that a step follows a change of name, and never passes to another card that takes the name.

import { read } from "./values.js";

const same = (one, other) => String(one).trim().toLowerCase() === String(other).trim().toLowerCase();

/** A step of a derived case, as the client holds it. */
export function identified({ policy, ...step }, { names, owners }) {
  const policies = Object.keys(names).filter((id) => id.startsWith("policies"));
  const named = policies.find((id) => policy == null ? policies.length === 1 : names[id] === String(policy));
  const source = Object.keys(names).find(
    (id) => !policies.includes(id) && same(names[id], step.option) && (!named || (owners[id] ?? named) === named),
  );
  // A line of credit belongs to no policy, and neither does changing nothing.
  if (source?.startsWith("credit") || step.move === "credit" || step.option === "keep") return { ...step, source };
  return { ...step, source, policy: named ?? owners[source] ?? (policy == null ? undefined : "unknown") };
}

/** A step as a case has it. Throw an Error that says why, if it cannot be. */
function named({ source, policy, ...step }, { names, owners }) {
  if (source && !(source in names)) throw new Error("Its buyer or lender is no longer in the case.");
  if (policy && !(policy in names)) throw new Error("Its policy is no longer in the case.");
  if (policy && (owners[source] ?? policy) !== policy) throw new Error("Its offer is now for another policy.");
  if (source) step.option = names[source];
  if (names[policy]) step.policy = names[policy];
  for (const [key, kind] of Object.entries({ share: "percent", months: "span" })) {
    if (typeof step[key] === "string") step[key] = step[key].trim() ? read(kind, step[key].trim()) : undefined;
  }
  if (step.when === "month" && step.months === undefined) throw new Error("Give the month of each step that has a date.");
  if (step.when === "month") delete step.when;
  return step;
}

export const isSameMove = (one, other) =>
  (one.source ?? one.option) === (other.source ?? other.option) &&
  one.policy === other.policy &&
  (!one.move || !other.move || one.move === other.move);

export function ownKeys({ ownPlan }, derived) {
  if (ownPlan?.some(({ option }) => option === undefined)) throw new Error("Choose what to do in each step.");
  return ownPlan ? { "plan.given": ownPlan.map((step) => named(step, derived)) } : {};
}

export function agreedKeys({ agreed }, derived) {
  if (agreed?.steps) return { "report.chosen": "given", "plan.given": agreed.steps.map((step) => named(step, derived)) };
  return agreed ? { "report.chosen": agreed.option ? named(agreed.option, derived) : agreed.place } : {};
}
