// Opening a case, saving it, and downloading the report.

import { currentCase, settled } from "./advice.js";
import { client, replace } from "./client.js";
import { byId, tell } from "./dom.js";
import { clientFrom } from "./opening.js";
import { ask } from "./service.js";
import { errorsInWords } from "./words.js";

let lastOpened;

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

export async function openFile() {
  const [[file], shown] = [byId("file").files, client];
  if (!file) return;
  lastOpened = file;
  const reply = await ask("opened", file);
  if (file !== lastOpened) return;
  byId("file").value = "";
  if (client !== shown) return;
  if (reply.errors) tell(`${file.name} was not opened. ${errorsInWords(reply.errors, { prefixes: { facts: "" } }).join(" ")}`);
  else replace(clientFrom(reply.case), "A case was opened.");
}

export function saveCase() {
  const data = currentCase();
  download(fileName(data, "json"), JSON.stringify(data, null, 2), "application/json");
}

async function fetchReport() {
  const advice = await settled();
  if (!advice) return tell("There is no report yet. Complete the form first.");
  const reply = await ask("report", JSON.stringify(advice.data));
  if (advice.signal.aborted) tell("The case changed while its report was being written. Download it again.");
  else if (reply.errors) tell(`There is no report yet. ${errorsInWords(reply.errors, advice.derived).join(" ")}`);
  else download(fileName(advice.data, "html"), reply.page, "text/html");
}

export async function downloadReport({ target }) {
  if (target.ariaDisabled) return;
  const label = target.textContent;
  tell("");
  Object.assign(target, { ariaDisabled: "true", textContent: "Writing the report…" });
  await fetchReport();
  Object.assign(target, { ariaDisabled: null, textContent: label });
}
