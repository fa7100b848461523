// The case that a client stands for. It reads the client, and changes nothing.

import { cardWith, textOf, titleOf } from "./client.js";
import { LISTS, applies, fieldsOf, hasTwoLives, isDraft, isRequired } from "./fields.js";
import { read, readYearly } from "./values.js";

// A saved case marks what is unfinished with these, so that nothing can take it for a number, or for a default.
export const UNREAD = " (not understood)";
export const UNFILLED = "(not filled in)";

export const isSection = (value) => value !== null && typeof value === "object" && !Array.isArray(value);
const section = () => Object.create(null);

function put(keys, path, value) {
  const inner = path.slice(0, -1).reduce((outer, key) => (isSection(outer[key]) ? outer[key] : (outer[key] = section())), keys);
  inner[path.at(-1)] = value;
}

/** Return a field's value, or throw an Error that says what to type. */
export function valueOf({ key, kind, byPeriod }, card) {
  if (key === "illustration.basis" && card.countedBasis) return card.countedBasis;
  if (Object.hasOwn(card.exact, key)) return structuredClone(card.exact[key]) ?? undefined;
  const text = textOf(card, key);
  if (!text) return undefined;
  if (kind === "section") return section();
  if (kind === "flag") return true;
  if (kind === "pasted") return card.typed[key];
  return byPeriod ? readYearly(kind, text, card.periods[key]) : read(kind, text);
}

function keysOf(card, client, faults) {
  const keys = section();
  for (const field of fieldsOf(card)) {
    if (field.isWay || !applies(field, card, client) || isDraft(field, card, client)) continue;
    let value;
    try {
      value = valueOf(field, card);
    } catch (error) {
      faults.push({ card, key: field.key, message: error.message });
      value = textOf(card, field.key) + UNREAD;
    }
    if (!textOf(card, field.key) && isRequired(field, card, client)) {
      faults.push({ card, key: field.key, isMissing: true });
      value = UNFILLED;
    }
    if (value !== undefined) put(keys, field.path ?? field.key.split("."), value);
  }
  return keys;
}

function clashes(client) {
  const faults = [];
  for (const card of client.policies) {
    const name = textOf(card, "name").toLowerCase();
    if (name && client.policies.find((each) => textOf(each, "name").toLowerCase() === name) !== card) {
      faults.push({ card, key: "name", message: "Another policy has this name; give each its own." });
    }
    if (card.typed.second_to_die && !client.policies.every(({ typed }) => typed.second_to_die)) {
      const message = "A policy on two lives cannot be planned together with a policy on one. Make a case for each.";
      faults.push({ card, key: "second_to_die", message });
    }
  }
  if (hasTwoLives(client) && client.facts.typed.survivor === "dependants") {
    faults.push({ card: client.facts, key: "survivor", message: "Dependents cannot be counted with a policy that pays at the second death." });
  }
  return faults;
}

const isBlank = (card) => !Object.keys(card.typed).some((key) => !["policy", "premiums_only"].includes(key) && textOf(card, key));

/**
 * Return the facts as a case, without the meeting's plans:
 *   data      the case
 *   faults    what is plain without the service, each with its card and key
 *   prefixes  where each card's keys are in the case, by its id
 *   names     what the case calls each card, by its id
 *   owners    the policy of each offer, by their ids
 */
export function derive(client) {
  const faults = clashes(client);
  const [prefixes, names, owners] = [{ facts: "" }, {}, {}];
  const data = Object.assign(section(), { problem: "advice" }, keysOf(client.facts, client, faults));
  const [first, second] = client.policies;
  const isOnlyOne = first && !second && !textOf(first, "name") && !textOf(first, "tax_basis");

  for (const list of Object.keys(LISTS)) {
    const cards = client[list].filter((card) => list === "policies" || !isBlank(card));
    const entries = cards.map((card, index) => {
      const keys = keysOf(card, client, faults);
      const isThePolicy = card === first && isOnlyOne;
      // The library numbers offers as they are sent, and the form numbers blank ones too.
      const needsName = list === "policies" ? !isThePolicy : client[list].indexOf(card) !== index;
      if (needsName) keys.name ??= titleOf(card, client);
      prefixes[card.id] = isThePolicy ? "policy." : `${list}[${index}].`;
      names[card.id] = isThePolicy ? undefined : String(keys.name ?? titleOf(card, client));
      if (list === "offers") {
        owners[card.id] = card.typed.policy;
        if (!cardWith(card.typed.policy, client)) {
          faults.push({ card, key: "policy", message: "Choose the policy that this offer was made for." });
          keys.policy = UNFILLED;
        } else if (!isOnlyOne) keys.policy = names[card.typed.policy];
      }
      return keys;
    });
    if (list === "policies" && isOnlyOne) data.policy = entries[0];
    else if (entries.length) data[list] = entries;
  }

  if (hasTwoLives(client) && !client.policies.every(({ typed }) => typed.second_to_die)) {
    // A case has no key for a mix, and must not be solved as if every policy were on two lives.
    client.policies.forEach(({ typed }, index) => typed.second_to_die && (data.policies[index].second_to_die = true));
  }
  if (isSection(data.preference)) data.preference.model ??= "expected-utility";
  const answered = client.dismissed.filter(({ card }) => card in prefixes).map(({ card, key }) => (prefixes[card] + key).replace(/\.$/, ""));
  if (client.facts.typed.survivor === "nobody") answered.push("survivor");
  if (answered.length) put(data, ["plan", "answered"], [...new Set(answered)]);
  return { data, faults, prefixes, names, owners };
}

/** The card and the key within it that a key of a derived case stands for. */
export function placeOf(dotted, { prefixes }) {
  const [card, prefix] = Object.entries(prefixes).findLast(([, each]) => `${dotted}.`.startsWith(each));
  return { card, key: dotted.slice(prefix.length) };
}

/** Return a derived case with further dotted keys. */
export function extended(data, keys) {
  const whole = JSON.parse(JSON.stringify(data));
  for (const [key, value] of Object.entries(keys)) put(whole, key.split("."), value);
  return whole;
}
