// Asking the service as the form changes; opening and saving.

import { show, showAdvice } from "./answer.js";
import { byId } from "./fields.js";
import { current, fill, showErrors } from "./form.js";
import { form } from "./layout.js";
import { forgetChoice, showMeeting } from "./meeting.js";

const NEW_CLIENT = { insured: { discount_rate: "3%" }, household: { essential_share: "80%" }, report: { currency: "$" } };
const PAUSE_IN_TYPING = 250;
const EXTRAS = ["charts", "models", "negotiation"];
// Each change aborts the requests of the one before, so a late reply is never shown.
let latest = new AbortController();
let answered = null;
let timer;

const tell = (text) => (byId("notice").textContent = text);
const failure = (message) => ({ errors: [{ field: null, message }] });
const messages = (reply) => reply.errors.map(({ message }) => message);

async function ask(part, body, signal) {
  const token = byId("token").value.replace(/[^!-~]/g, ""); // what a header can carry
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  try {
    const response = await fetch(`page/${part}`, { method: "POST", body, headers, signal });
    if (response.status === 401) {
      byId("access").hidden = false;
      return failure("Enter the service's token at the top of the form.");
    }
    if (response.status === 503 && signal) {
      await new Promise((resolve) => setTimeout(resolve, 1000));
      return await ask(part, body, signal);
    }
    return await response.json();
  } catch {
    return failure("The service does not answer. Start it again; your entries are still here, and can be saved.");
  }
}

function setState(state, text = "") {
  document.body.dataset.state = state;
  byId("status").textContent = text;
  byId("jump").textContent = state === "failed" ? "No advice yet: see why" : "See the advice";
}

/** The tab's own storage lasts through a reload, and ends with the tab. A browser may forbid it. */
function inStorage(use) {
  try {
    return use(sessionStorage);
  } catch {
    return null;
  }
}

function edited({ target }) {
  const changesTheFacts = !/^report\.|^plan\.answered$/.test(target.name ?? "") && target.id !== "token";
  if (changesTheFacts && forgetChoice()) tell("The facts have changed, so what was agreed has been cleared. Choose again.");
  else if (target.name === "report.chosen") tell("");
  changed();
}

function startWith(data) {
  forgetChoice();
  fill(data);
  tell("");
  changed();
}

function changed() {
  inStorage((storage) => storage.setItem("client", JSON.stringify(current().data)));
  latest.abort();
  latest = new AbortController();
  answered = null;
  if (document.body.dataset.state !== "failed") setState("waiting");
  for (const part of EXTRAS) byId(part).ariaBusy = "true";
  clearTimeout(timer);
  timer = setTimeout(refresh, PAUSE_IN_TYPING, latest.signal);
}

async function refresh(signal) {
  const { data, fields, errors } = current();
  const body = JSON.stringify(data);
  const reply = errors.length ? { errors } : await ask("answer", body, signal);
  if (signal.aborted) return;
  const stale = reply.errors?.find(({ field }) => /^report\.chosen|^plan\.given/.test(field ?? ""));
  if (stale && forgetChoice()) {
    tell(`What was agreed does not fit this case, and has been cleared: ${stale.message}`);
    return changed();
  }
  const toDo = showErrors(reply.errors ?? [], fields);
  if (reply.errors) return setState("failed", toDo);
  showAdvice(reply);
  showMeeting(reply);
  setState("ready");
  answered = { body, signal, asked: new Set() };
  refreshExtras();
}

/** The slower parts follow the advice, and those that are folded away wait until they are opened. */
function refreshExtras() {
  if (!answered) return;
  const { body, signal, asked } = answered;
  const wanted = EXTRAS.filter((part) => !asked.has(part) && (byId(part).closest("details")?.open ?? true));
  wanted.forEach(async (part) => {
    asked.add(part);
    const reply = await ask(part, body, signal);
    if (signal.aborted) return;
    show(part, reply.errors ? { warnings: messages(reply) } : reply);
    byId(part).ariaBusy = "false";
  });
}

/** For the client and the date. A client with no name is told by age and sex. */
function fileName({ report, insured }, extension) {
  const today = new Date().toLocaleDateString("sv"); // year, month, day, in the adviser's own time zone
  const who = report?.title ?? ["client", insured?.age, insured?.sex].join(" ");
  const words = `${String(who).slice(0, 50)} ${String(report?.date ?? today).slice(0, 20)}`.match(/[\p{L}\p{M}\p{N}]+/gu);
  return `${words?.join("-") ?? "client"}.${extension}`;
}

function download(name, text, type) {
  const href = URL.createObjectURL(new Blob([text], { type }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

async function openFile() {
  const [file] = byId("file").files;
  if (!file) return;
  const reply = await ask("opened", file);
  byId("file").value = "";
  if (reply.errors) tell(`${file.name} was not opened: ${messages(reply).join(" ")}`);
  else startWith(reply.case);
}

async function downloadReport() {
  const { data, errors } = current();
  tell("");
  const reply = errors.length ? failure("Complete the form first.") : await ask("report", JSON.stringify(data));
  if (reply.errors) tell(`There is no report yet. ${messages(reply).join(" ")}`);
  else download(fileName(data, "html"), reply.page, "text/html");
}

form.addEventListener("input", edited);
form.addEventListener("submit", (event) => event.preventDefault());
byId("results").addEventListener("toggle", refreshExtras, true);
byId("new").addEventListener("click", () => {
  startWith(NEW_CLIENT);
  form.querySelector("[name]").focus();
});
byId("open").addEventListener("click", () => byId("file").click());
byId("file").addEventListener("change", openFile);
byId("save").addEventListener("click", () => {
  const { data } = current();
  download(fileName(data, "json"), JSON.stringify(data, null, 2), "application/json");
});
byId("report").addEventListener("click", downloadReport);

startWith(JSON.parse(inStorage((storage) => storage.getItem("client")) ?? byId("example").textContent));
