// Asking the service as the form changes; opening and saving.

import { show, showAdvice } from "./answer.js";
import { addOffer, current, fill, form, showErrors } from "./form.js";

const byId = (id) => document.getElementById(id);
const PAUSE_IN_TYPING = 250;
const EXTRAS = ["charts", "models", "negotiation"];
// Each change aborts the requests of the one before, so a late reply is never shown.
let latest = new AbortController();
let answered = null;
let timer;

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

function changed() {
  latest.abort();
  latest = new AbortController();
  answered = null;
  byId("notice").textContent = "";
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
  const toDo = showErrors(reply.errors ?? [], fields);
  if (reply.errors) return setState("failed", toDo);
  showAdvice(reply);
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
  if (reply.errors) {
    byId("notice").textContent = `${file.name} was not opened: ${messages(reply).join(" ")}`;
    return;
  }
  fill(reply.case);
  changed();
}

async function downloadReport() {
  const { data, errors } = current();
  byId("notice").textContent = "";
  const reply = errors.length ? failure("Mend the marked fields first.") : await ask("report", JSON.stringify(data));
  if (reply.errors) byId("notice").textContent = `There is no report yet. ${messages(reply).join(" ")}`;
  else download("report.html", reply.page, "text/html");
}

form.addEventListener("input", changed);
form.addEventListener("submit", (event) => event.preventDefault());
byId("results").addEventListener("toggle", refreshExtras, true);
byId("add").addEventListener("click", () => addOffer().querySelector("input").focus());
byId("open").addEventListener("click", () => byId("file").click());
byId("file").addEventListener("change", openFile);
byId("save").addEventListener("click", () => download("case.json", JSON.stringify(current().data, null, 2), "application/json"));
byId("report").addEventListener("click", downloadReport);

fill(JSON.parse(byId("example").textContent));
changed();
