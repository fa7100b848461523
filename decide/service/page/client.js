// The one truth about the client, and the ways to change it. The form is drawn from it, and the case derived from it.
//
// It is plain data, so that a reload restores it as it was. The `facts`, and each policy, offer and line of credit, are a card:
//   id       never used again for this client; offers, steps and dismissed questions refer to it
//   typed    the text of each field, however unfinished, and each chosen way
//   exact    the value that a file gave, until its field is edited; null where the file left it to a default
//   periods  "month" for each amount that is a month's
//   kept     the keys of an opened file that the form does not know
// While another basis of a policy's illustration is looked at, its `countedBasis` is the one that still counts.
// `agreed` is { steps }, { option }, or { place } from an earlier release. `ownPlan` is the adviser's steps.

import { LIBRARY, LISTS, LIVES } from "./fields.js";

export const SHAPE = 2;
const FIRST_NAMES = ["first", "second", "third", "fourth", "fifth"];
const listeners = [];
const undoable = [];
let abandoned = null;

export let client = null;

const card = (id, list, typed) => ({ id, list, typed, exact: {}, periods: {}, kept: [] });

export function emptyClient() {
  const facts = card("facts", null, { [LIVES.insured]: "doctor_months", [LIVES.partner]: "doctor_months" });
  return { shape: SHAPE, lastId: 0, facts, policies: [], offers: [], credit: [], dismissed: [], agreed: null, ownPlan: null, slider: null };
}

export const cardsOf = (whose) => [whose.facts, ...whose.policies, ...whose.offers, ...whose.credit];
export const cardWith = (id, whose = client) => cardsOf(whose).find((each) => each.id === id);
export const textOf = (of, key) => (of.typed[key] ?? "").trim();
export const titleOf = (of, whose = client) => `${LISTS[of.list].noun} ${whose[of.list].indexOf(of) + 1}`;
export const nameOf = (of, whose = client) => textOf(of, "name") || titleOf(of, whose);

export function newCard(whose, list) {
  const typed = list === "policies" ? { "illustration.basis": "current" } : {};
  if (list === "offers" && whose.policies.length === 1) typed.policy = whose.policies[0].id;
  whose[list].push(card(`${list}-${++whose.lastId}`, list, typed));
  return whose[list].at(-1);
}

/** A listener is told whether this is another client altogether. */
export const onChange = (listener) => listeners.push(listener);
const announce = (isAnother) => listeners.forEach((listener) => listener(isAnother));

export function change(edit) {
  const result = edit(client);
  announce(false);
  return result;
}

export function type(of, key, text) {
  change(() => {
    if (key === "illustration.basis" && of.typed.illustration) {
      of.countedBasis ??= of.typed[key] || "current";
      if (of.countedBasis === text) delete of.countedBasis;
    }
    of.typed[key] = text;
    delete of.exact[key];
    for (const [person, outlook] of Object.entries(LIVES)) {
      if (key === outlook || key === `${person}.sex`) suitTable(person, key === outlook);
    }
  });
}

export function setPeriod(of, key, period) {
  change(() => {
    of.periods[key] = period;
    delete of.exact[key];
  });
}

/** An underwriter's figure gets the life table of the person's sex, and keeps whether they smoke. */
function suitTable(person, wayChanged) {
  const { typed, exact } = client.facts;
  const key = `${LIVES[person]}.table`;
  const own = LIBRARY.tablesBySex[typed[`${person}.sex`]];
  const smokes = Math.max(...Object.values(LIBRARY.tablesBySex).map((tables) => tables.indexOf(typed[key])));
  const hasOwn = client.facts.kept.some((each) => each.key.startsWith(`${key}.`));
  const wantsOne = !typed[key] && !hasOwn && typed[LIVES[person]] === "life_expectancy_months";
  if (!own || !(wantsOne || (smokes >= 0 && !wayChanged))) return;
  typed[key] = own[Math.max(smokes, 0)];
  delete exact[key];
}

function move(from, key, to, newKey) {
  for (const part of ["typed", "exact"]) {
    delete to[part][newKey];
    if (Object.hasOwn(from[part], key)) to[part][newKey] = from[part][key];
    delete from[part][key];
  }
}

/** Policies with no tax basis of their own share the client's. If just one has it all, it is that policy's. */
export function ownerOfTaxBasis() {
  const sharing = client.policies.filter((each) => !textOf(each, "tax_basis"));
  return textOf(client.facts, "tax.basis") && sharing.length === 1 ? sharing[0] : undefined;
}

/** Before another policy comes, which would take a share of it. */
function keepTaxBasis() {
  const owner = ownerOfTaxBasis();
  if (owner) move(client.facts, "tax.basis", owner, "tax_basis");
}

/** Before a policy comes back that had a share of it. */
function shareTaxBasis(text) {
  const owner = client.policies.find((each) => textOf(each, "tax_basis") === text);
  if (owner && !textOf(client.facts, "tax.basis")) move(owner, "tax_basis", client.facts, "tax.basis");
}

export function addCard(list) {
  return change(() => {
    if (list === "policies") keepTaxBasis();
    const added = newCard(client, list);
    if (list === "policies" && client.policies.length > 1) namePolicies();
    return added;
  });
}

function namePolicies() {
  for (const policy of client.policies.filter((each) => !textOf(each, "name"))) {
    policy.typed.name = FIRST_NAMES.find((name) => !client.policies.some((each) => textOf(each, "name") === name)) ?? "";
  }
}

/** What referred to the card still does, so putting it back mends all, and later edits stay. */
export function removeCard(removed) {
  const cards = client[removed.list];
  const place = cards.indexOf(removed);
  const wouldShare = removed.list === "policies" && !textOf(removed, "tax_basis");
  const shared = textOf(client.facts, "tax.basis");
  const putBack = () => {
    if (wouldShare && shared) shareTaxBasis(shared);
    else if (wouldShare) keepTaxBasis();
    cards.splice(place, 0, removed);
  };
  undoable.push({ what: `${titleOf(removed)} was removed.`, undo: () => change(putBack) });
  change(() => cards.splice(place, 1));
}

/** Turn to another client. With words for `what` happened, it can be undone. */
export function replace(next, what) {
  const [earlier, atFirst] = [client, JSON.stringify(next)];
  const undo = () => {
    abandoned = JSON.stringify(next) === atFirst ? null : next;
    client = earlier;
    announce(true);
  };
  if (what) undoable.push({ what, undo });
  [client, abandoned] = [next, null];
  announce(true);
}

export const lastUndoable = () => undoable.at(-1)?.what;
export const undo = () => undoable.pop()?.undo();
/** Going back to one client must not lose what was typed for the next. */
export const canRedo = () => abandoned !== null;
export const redo = () => replace(abandoned, "You came back to this client.");
