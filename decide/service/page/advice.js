// Keeping the advice in step with the client.

import { show } from "./answer.js";
import { derive } from "./case.js";
import { client } from "./client.js";
import { byId, set } from "./dom.js";
import { clearFaults, showDoubts, showFaults } from "./faults.js";
import { showMeeting } from "./meeting.js";
import { offerMoves, showOwnPlan } from "./own-plan.js";
import { showQuestions } from "./questions.js";
import { IS_AWAY, ask } from "./service.js";
import { plansOf, solve, wholeCase } from "./solving.js";
import { errorsInWords, replyInWords } from "./words.js";

const PAUSE_IN_TYPING = 200;
const EXTRAS = ["charts", "models", "negotiation", "front"];
// Each change aborts the requests of the one before, so a late reply is never shown.
let latest = new AbortController();
let asked = null;
let answered = null;
let settling = Promise.resolve();

function setState(state, text = "") {
  document.body.dataset.state = state;
  set(byId("status"), "textContent", text);
  byId("jump").textContent = state === "failed" ? "No advice yet: see why" : "See the advice";
}

function empty() {
  byId("results").classList.add("is-empty");
  for (const id of ["answer", "options", "notes", ...EXTRAS]) byId(id).replaceChildren();
  showDoubts([]);
  showQuestions([]);
  showMeeting();
  offerMoves([]);
}

function fail(text) {
  empty();
  setState("failed", text);
}

/** Ask again if the case has changed. Moving the slider, or tidying a field, does not change it. */
export function followClient({ isAnother = false, isForced = false }) {
  const derived = derive(client);
  const plans = plansOf(client, derived);
  const faults = derived.faults.map(({ card, ...fault }) => [card.id, fault]);
  const request = JSON.stringify([derived.data, derived.prefixes, plans, faults, client.policies.length, client.offers.length]);
  if (request === asked && !isAnother && !isForced) return;
  latest.abort();
  [asked, answered, latest] = [request, null, new AbortController()];
  if (isAnother) {
    empty();
    for (const each of byId("results").querySelectorAll("details:not(#own)")) each.open = false;
  }
  setState("waiting", "Working it out…");
  showOwnPlan({});
  for (const part of EXTRAS) byId(part).ariaBusy = "true";
  for (const part of EXTRAS.slice(1)) byId(part).replaceChildren();
  const { signal } = latest;
  settling = new Promise((resolve) => setTimeout(resolve, isAnother ? 0 : PAUSE_IN_TYPING)).then(() => signal.aborted || refresh(derived, plans, signal));
}

async function refresh(derived, wanted, signal) {
  clearFaults();
  if (derived.faults.length) return fail(showFaults(derived.faults, derived));
  const { reply, data, plans } = await solve(derived, wanted, signal, () => fail(`${IS_AWAY} The page tries again by itself.`));
  if (signal.aborted) return;
  if (reply.errors) return fail(showFaults(reply.errors, derived));
  byId("results").classList.remove("is-empty");
  show(byId("answer"), { answer: reply.answer, warnings: [...showDoubts(reply.doubts, derived), ...reply.warnings] });
  show(byId("options"), { tables: reply.tables });
  show(byId("notes"), { notes: reply.notes });
  showQuestions(reply.questions, derived);
  showMeeting(reply, derived, plans.aside.agreed);
  offerMoves(reply.moves, derived);
  setState("ready");
  answered = { data, derived, signal, extras: new Set() };
  refreshOwnPlan(derived, plans, data, signal);
  refreshExtras();
}

/** If other steps were agreed, the adviser's own are not in the case, and need a request of their own. */
async function refreshOwnPlan(derived, { own, aside }, data, signal) {
  if (!own["plan.given"]) return showOwnPlan({ whyNot: aside.own });
  if (JSON.stringify(own["plan.given"]) === JSON.stringify(data.plan.given)) return showOwnPlan({ isPossible: true });
  const { reply, plans } = await solve(derived, { own, agreed: {}, aside: {} }, signal);
  if (signal.aborted) return;
  const whyNot = reply.errors ? errorsInWords(reply.errors, derived).join(" ") : plans.aside.own;
  showOwnPlan(whyNot ? { whyNot } : { isPossible: true, tables: reply.tables.slice(0, 1) });
}

/** The slower parts follow the advice, and those that are folded away wait until they are opened. */
function refreshExtras() {
  if (!answered) return;
  const { data, derived, signal, extras } = answered;
  const wanted = EXTRAS.filter((part) => !extras.has(part) && !byId(part).closest("details:not([open])"));
  wanted.forEach(async (part) => {
    extras.add(part);
    const reply = await ask(part, JSON.stringify(data), signal);
    if (signal.aborted) return;
    show(byId(part), reply.errors ? { warnings: errorsInWords(reply.errors, derived) } : replyInWords(reply, derived));
    byId(part).ariaBusy = "false";
  });
}

/** The case as it stands, without a plan that the service has refused. */
export function currentCase() {
  const derived = derive(client);
  return answered?.data ?? wholeCase(derived, plansOf(client, derived));
}

/** Wait for the advice that is on its way. Return what it is for, or null if there is none. */
export async function settled() {
  await settling;
  return answered;
}

byId("results").addEventListener("toggle", refreshExtras, true);
