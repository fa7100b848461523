// The library speaks of a case's keys, and the planner sees labels. Every text of the service is translated here.

import { placeOf } from "./case.js";
import { cardWith, cardsOf, client, nameOf, textOf, titleOf } from "./client.js";
import { LISTS, applies, fieldsOf, knownFields, labelOf } from "./fields.js";

const SECTIONS = {
  account: "the universal life account",
  credit: "the lines of credit",
  home: "the home",
  household: "the budget",
  illustration: "the illustration",
  insured: "the person",
  investor: "the usual buyer",
  medicaid: "Medicaid",
  negotiation: "the negotiation",
  offer: "the offer",
  offers: "the offers",
  partner: "a policy on two lives",
  plan: "the plan",
  policies: "the policies",
  policy: "the policy",
  preference: "the attitude to risk",
  problem: "the kind of case",
  prognosis: "the outlook",
  report: "the report",
  survivor: "a spouse or dependants",
  tax: "the tax",
};
const MEETING = { "plan.given": "the plan", "report.chosen": "what was agreed", "plan.answered": "the dismissed questions" };
const ROOT = `(?:${Object.keys(SECTIONS).join("|")})`;
const STEP = "(?:\\.[a-z][a-z0-9_]*|\\[\\d+\\])";
const KEY = `\\[\\[?${ROOT}${STEP}*\\]\\]?|\\b${ROOT}${STEP}+|\\b[a-z]+(?:_[a-z0-9]+)+${STEP}*`;
const VALUE = /^ is (?:"(?:[^"\\]|\\.)*(?:"| …)|\[[^\]]*(?:\]| …)|-?[\d,]*\.?\d+(?:e[-+]?\d+)?%?)(?=[;,] |$)/;

// What the library says to someone who writes a file.
const PHRASES = [
  [/is not a known key;.*/, "is nothing that we know of; empty it to leave it out"],
  [/is missing; add (?:it|a section .*)$/, "is missing; fill it in"],
  [/,? or (?:else )?(?:give )?issue_age, table and rate[^;.]*/, ""],
  [/issue_age, table and rate/, "an age at issue, a life table and a rate of interest"],
  [/is .*; String should have at most (\d+) characters/s, (_, most) => `is too long; shorten it to ${Number(most).toLocaleString("en-US")} characters`],
  [/give a number from 0 to 1, or a percentage such as "25%"/, "give a percentage from 0% to 100%"],
  [/give a list in square brackets/, "give a list, with semicolons between its entries"],
  [/give text in quotes.*/, "give text"],
  [/give a section with keys of its own/, "empty it, and fill in the form"],
  [/give months = (\d+)/, "take it in month $1"],
  [/ = true\b/g, " set to yes"],
  [/ = false\b/g, " set to no"],
  [/\b(?:a|the) (?:section )?(?=\[\[?[a-z])/g, ""],
];

const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);
const escaped = (text) => text.replace(/[.*+?^${}()|[\]\\]/g, "\\$&");
const lies = (inner, outer) => inner.startsWith(`${outer}.`) || inner.startsWith(`${outer}[`);
const keyOf = (field) => field.path?.join(".") ?? field.key;

/** The field of a dotted key, or of the list that it is an entry of. With `isNear`, else the first that lies under it or holds it. */
export function fieldFor(dotted, sent, isNear = false) {
  const place = placeOf(dotted, sent);
  const card = cardWith(place.card);
  if (!card) return undefined;
  const all = fieldsOf(card).toReversed().toSorted((one, other) => applies(other, card, client) - applies(one, card, client));
  const shown = fieldsOf(card).filter((each) => applies(each, card, client));
  const among = isNear ? shown.toReversed() : all;
  let field = among.find((each) => keyOf(each) === place.key.replace(/\[\d+]$/, ""));
  if (isNear && place.key) field ??= shown.find((each) => lies(keyOf(each), place.key)) ?? shown.findLast((each) => lies(place.key, keyOf(each)));
  return field && { card, field };
}

/** A field's label, with its card's name where there are several. */
export function nameOfField({ card, field }) {
  return `“${labelOf(field, card)}”${client[card.list]?.length > 1 ? ` (${field.key === "name" ? titleOf(card) : nameOf(card)})` : ""}`;
}

function keyInWords(token, sent, near) {
  const dotted = token.startsWith("[") ? token.replace(/^\[+|\]+$/g, "") : token;
  const meeting = Object.keys(MEETING).find((key) => dotted === key || lies(dotted, key));
  if (meeting) {
    const [, index, rest] = dotted.slice(meeting.length).match(/^(?:\[(\d+)])?\.?(.*)/);
    const whole = index && meeting === "plan.given" ? `step ${Number(index) + 1}` : MEETING[meeting];
    return rest ? `the ${{ months: "month", move: "kind", option: "choice" }[rest] ?? rest.replaceAll("_", " ")} of ${whole}` : whole;
  }
  if (Object.hasOwn(SECTIONS, dotted)) return SECTIONS[dotted];
  const place = placeOf(dotted, sent);
  if (!place.key && cardWith(place.card)) return `“${nameOf(cardWith(place.card))}”`;
  // A key without its section is sought beside the field at fault, and then anywhere.
  const beside = near?.match(/^.*\./)?.[0] ?? "";
  const found = fieldFor(dotted, sent) ?? fieldFor(beside + dotted, sent) ?? (near && fieldFor(`${near}.${dotted}`, sent));
  const entry = dotted.match(/\[(\d+)]$/);
  if (found) return nameOfField(found) + (entry ? `, entry ${Number(entry[1]) + 1},` : "");
  const [first, ...rest] = dotted.replace(/\[\d+]/g, "").split(".");
  const list = { policy: "policies", offer: "offers" }[first] ?? first;
  const [fields, name] = Object.hasOwn(LISTS, list) ? [knownFields(list), rest.join(".")] : [[null, ...Object.keys(LISTS)].flatMap(knownFields), dotted];
  const known = fields.find(({ key }) => key === name || key.endsWith(`.${name}`));
  const last = rest.at(-1) ?? first;
  return known ? `“${known.label}”` : Object.hasOwn(SECTIONS, last) ? SECTIONS[last] : `“${capitalised(last.replaceAll("_", " "))}”`;
}

/** Return a text without keys. `near` is the key that it is about. The planner's own words are left as they are. */
function inWords(text, sent, near = undefined) {
  const own = cardsOf(client)
    .flatMap((card) => ["name", "report.title", "report.adviser", "report.note"].map((key) => textOf(card, key)))
    .filter((each) => new RegExp(KEY).test(each));
  const tokens = new RegExp(`(${["“[^”]*”", ...own.map(escaped)].join("|")})|${KEY}`, "g");
  const plain = PHRASES.reduce((said, [phrase, instead]) => said.replace(phrase, instead), text);
  return plain.replace(tokens, (token, kept, at) => {
    const words = kept ?? keyInWords(token, sent, near);
    return at || kept ? words : capitalised(words);
  });
}

/** What was typed for a key: a field's text, or one entry of it. */
function typedFor(dotted, { card, field }) {
  const [text, index] = [textOf(card, field.key), dotted.match(/\[(\d+)]$/)?.[1]];
  const entries = text.split(/\s*;\s*/);
  const said = (index && entries.length > 1 && entries[index]) || field.choices?.[text] || text;
  return /^[-+$\d.,%\s]{1,60}$/.test(said) ? said : `“${said.length > 60 ? `${said.slice(0, 56)} …` : said}”`;
}

/** Return an error or a doubt about `field`, with the text that was typed in place of the value that it was read as. */
export function faultInWords(field, message, sent) {
  const [, key, said] = (field && message.match(new RegExp(`^(${escaped(field)}${STEP}*)(?=[ :])(.*)`, "s"))) || [];
  if (!key) return capitalised(inWords(message, sent, field));
  // A fault that lies deeper has its own key after that of its section.
  if (said.startsWith(": ")) return capitalised(inWords(said.slice(2), sent, field));
  const found = fieldFor(key, sent);
  let rest = found && !found.field.isWay && textOf(found.card, found.field.key) ? said.replace(VALUE, () => ` is ${typedFor(key, found)}`) : said;
  if (found?.field.kind.startsWith("percent")) {
    rest = rest.replace(/give a number (above|below|of at least|of at most) (-?[\d.]+)$/, (_, bound, limit) => `give a percentage ${bound} ${100 * limit}%`);
  }
  return capitalised(keyInWords(key, sent)) + inWords(rest, sent, field);
}

/** Return a reply with each text that is shown translated. What goes back into a case is left alone. */
export function replyInWords(value, sent) {
  const forCases = ["field", "set", "open", "step", "chosen", "given", "pictures", "errors", "doubts"];
  if (typeof value === "string") return /[_.[]/.test(value) ? inWords(value, sent) : value;
  if (Array.isArray(value)) return value.map((each) => replyInWords(each, sent));
  if (value === null || typeof value !== "object") return value;
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, forCases.includes(key) ? each : replyInWords(each, sent)]));
}

export const errorsInWords = (errors, sent) => errors.map(({ field, message }) => faultInWords(field, message, sent));
