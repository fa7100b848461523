// A case as a client. This happens only when a file is opened, and for the values that answer a question.

import { UNFILLED, UNREAD, derive, isSection, placeOf } from "./case.js";
import { emptyClient, newCard, textOf } from "./client.js";
import { LISTS, LIVES, OUTLOOKS, applies, knownFields } from "./fields.js";
import { identified } from "./steps.js";
import { write } from "./values.js";

const YES = ["true", "yes", "on", "y", "t", "1"];
const NO = ["false", "no", "off", "n", "f", "0"];
const isCards = (value) => Array.isArray(value) && value.every(isSection);
const inside = (keys, dotted) => dotted.split(".").reduce((outer, key) => outer?.[key], keys);

function fill(card, { key, kind }, value) {
  delete card.exact[key];
  delete card.periods[key];
  if (value === null || value === UNFILLED) card.typed[key] = "";
  else if (typeof value === "string" && value.endsWith(UNREAD)) card.typed[key] = value.slice(0, -UNREAD.length);
  else {
    card.typed[key] = kind === "flag" ? (YES.includes(String(value).toLowerCase()) ? "true" : "") : write(kind, value);
    card.exact[key] = value;
  }
}

/** The choices under which a key that the form lacks was given. It is not sent once one of them has changed. */
function waysOf(path, { typed }) {
  const key = `${path.join(".")}.`;
  const ways = ["partner", "survivor", "medicaid", "illustration", ...Object.values(LIVES)].filter((way) => key.startsWith(`${way}.`) && key !== `${way}.`);
  return Object.fromEntries(ways.map((way) => [way, typed[way] ?? ""]).filter(([way, text]) => text || way === "partner"));
}

/** Put a value in its field. A key that the form does not know gets a field of its own, so nothing is lost. */
export function place(client, card, path, value) {
  const key = path.join(".");
  const field = knownFields(card.list).find((each) => each.key === key && !each.isWay && applies(each, card, client));
  const isKnown = field && !path.some((each) => each.includes(".")) && !(field.isDraft && !card.typed.illustration);
  const canBeShown = field?.kind === "flag" ? [...YES, ...NO].includes(String(value).toLowerCase()) : field?.kind !== "section";
  if (isKnown && field.kind === "section" && isSection(value)) card.typed[key] = "true";
  if (isSection(value) && (Object.keys(value).length || card.typed[key] || knownFields(card.list).some((each) => each.key.startsWith(`${key}.`)))) {
    for (const [inner, each] of Object.entries(value)) place(client, card, [...path, inner], each);
  } else if (isKnown && (canBeShown || value === null)) {
    fill(card, field, value);
  } else if (value !== null) {
    // The mark keeps its text apart from that of a known field which does not apply.
    const kept = { key: `${key}.kept`, path, ways: waysOf(path, card), standsIn: !field && knownFields(card.list).some((each) => each.key === key) };
    card.kept = [...card.kept.filter((each) => each.key !== kept.key), kept];
    fill(card, { key: kept.key, kind: "json" }, value);
  }
}

function chooseWays({ typed, exact }, data) {
  if (isSection(data.survivor)) typed.survivor = data.survivor.years == null ? "spouse" : "dependants";
  for (const key of Object.values(LIVES)) {
    const outlook = inside(data, key);
    if (!isSection(outlook)) continue;
    typed[key] = Object.keys(OUTLOOKS).find((way) => outlook[way] != null) ?? (outlook.course ? "doctor_months" : "other");
    // A file that does not say has always meant a mean.
    if (typed[key] === "life_expectancy_months") [typed[`${key}.statistic`], exact[`${key}.statistic`]] = ["mean", null];
  }
}

export function addFromKeys(client, list, given) {
  const [card, keys] = [newCard(client, list), { ...given }];
  if (list === "policies" && typeof keys.illustration?.text === "string") card.typed.illustration = "true";
  if (list === "offers" && keys.policy != null) {
    const found = client.policies.filter((each) => textOf(each, "name") === String(keys.policy).trim());
    card.typed.policy = found.length === 1 ? found[0].id : "";
    delete keys.policy;
  }
  if (list === "policies") delete keys.second_to_die;
  for (const [key, value] of Object.entries(keys)) place(client, card, [key], value);
  return card;
}

/** Take out of a section what `suits` the meeting. Anything else stays, to be kept and refused like any other key. */
function take(keys, key, suits) {
  const value = keys?.[key];
  if (value == null || !suits(value)) return undefined;
  delete keys[key];
  return value;
}

export function clientFrom(opened) {
  const { problem, ...data } = structuredClone(opened);
  const client = emptyClient();
  const answered = take(data.plan, "answered", Array.isArray) ?? [];
  const given = take(data.plan, "given", isCards);
  const chosen = take(data.report, "chosen", (value) => (value === "given" ? given : isSection(value) || Number.isInteger(value)));

  if (data.policies == null && isSection(data.policy)) data.policies = [take(data, "policy", isSection)];
  if (data.policies == null || data.policies.length === 0) data.policies = [{}];
  const isMixed = isCards(data.policies) && data.policies.some((each) => each.second_to_die);
  for (const list of Object.keys(LISTS)) {
    for (const keys of take(data, list, isCards) ?? []) {
      const card = addFromKeys(client, list, keys);
      if (list === "policies" && (isMixed ? keys.second_to_die : isSection(data.partner))) card.typed.second_to_die = "true";
    }
  }
  chooseWays(client.facts, data);
  for (const [key, value] of Object.entries(data)) place(client, client.facts, [key], value);

  const derived = derive(client);
  const steps = given?.map((step) => identified(step, derived)) ?? null;
  client.dismissed = answered.map((key) => placeOf(String(key), derived));
  if (chosen === "given") client.agreed = { steps };
  else client.ownPlan = steps;
  if (Number.isInteger(chosen)) client.agreed = { place: chosen };
  if (isSection(chosen)) client.agreed = { option: (client.slider = identified(chosen, derived)) };
  return client;
}
