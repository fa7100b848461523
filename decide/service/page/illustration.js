// An in-force illustration on a policy's card: what the service read from it, and whether it counts.

import { show } from "./answer.js";
import { change, client, type } from "./client.js";
import { button, element, set } from "./dom.js";
import { LONGEST_ILLUSTRATION } from "./fields.js";
import { ask } from "./service.js";
import { errorsInWords, replyInWords } from "./words.js";

const PAUSE_IN_TYPING = 300;
const TOO_LONG = `That is over ${LONGEST_ILLUSTRATION.toLocaleString("en-US")} characters. Give only the table of values by year.`;

/** The file is read here, and only its text goes to the service. */
async function textIn(file) {
  if (file.size > 4 * LONGEST_ILLUSTRATION) throw new Error(TOO_LONG);
  const bytes = new Uint8Array(await file.arrayBuffer());
  const text = new TextDecoder({ 255: "utf-16le", 254: "utf-16be" }[bytes[0]] ?? "utf-8").decode(bytes);
  if (/^%PDF|\0/.test(text)) throw new Error("That is no text or CSV file. Copy the table from it, and paste it above.");
  return text.replace(/\r\n?/g, "\n");
}

export function illustrationView(card) {
  const reading = element("div", { className: "scrolls", tabIndex: 0, role: "group", ariaLabel: "What was read" });
  const [fault, state] = ["error", "said"].map((className) => element("p", { className, ariaLive: "polite" }));
  const file = element("input", { type: "file", accept: ".txt,.csv,.tsv,text/*", hidden: true, ariaLabel: "A file with the illustration" });
  const choose = button("Read a text or CSV file", () => file.click());
  const setCounts = (counts) =>
    change(() => {
      card.typed.illustration = counts ? "true" : "";
      delete card.countedBasis;
    });
  const use = button("", () => setCounts(!card.typed.illustration));
  const useBasis = button("Use this basis", () => {
    setCounts(true);
    use.focus();
  });
  const root = element("div", { className: "reading full" }, fault, reading, state, element("div", { className: "actions" }, useBasis, use, choose), file);
  const sent = { prefixes: { facts: "", [card.id]: "policy." } };
  let [asked, isRead, request] = [undefined, false, undefined];

  file.onchange = async () => {
    try {
      const text = await textIn(file.files[0]);
      if (client.policies.includes(card) && !card.typed.illustration) type(card, "illustration.text", text);
    } catch (error) {
      fault.textContent = error.message;
    }
    file.value = "";
  };

  async function read(body, signal) {
    if (signal.aborted || !root.isConnected) return;
    const reply = await ask("illustration", body, signal);
    if (signal.aborted) return;
    isRead = !reply.errors;
    reading.ariaBusy = "false";
    if (isRead) show(reading, replyInWords(reply, sent));
    else fault.textContent = errorsInWords(reply.errors, sent).join(" ");
    draw();
  }

  function draw() {
    const illustration = { text: card.typed["illustration.text"] ?? "", basis: card.typed["illustration.basis"] };
    const body = JSON.stringify({ problem: "advice", policy: { illustration } });
    const [counts, hasText] = [Boolean(card.typed.illustration), Boolean(illustration.text.trim())];
    if (body !== asked) {
      request?.abort();
      [asked, isRead, request] = [body, false, new AbortController()];
      reading.replaceChildren();
      fault.textContent = illustration.text.length > LONGEST_ILLUSTRATION ? TOO_LONG : "";
      reading.ariaBusy = String(hasText && !fault.textContent);
      if (reading.ariaBusy === "true") setTimeout(read, PAUSE_IN_TYPING, body, request.signal);
    }
    reading.hidden = !isRead && reading.ariaBusy !== "true";
    use.hidden = !counts && !isRead;
    useBasis.hidden = !card.countedBasis || !isRead;
    choose.hidden = counts;
    set(use, "textContent", counts ? "Stop using this illustration" : "Use this illustration");
    const inUse = card.countedBasis
      ? `This basis does not count yet. The advice is still on the ${card.countedBasis} basis.`
      : "It gives this policy’s premiums, benefits and cash values.";
    set(state, "textContent", counts ? inUse : hasText ? "It does not count yet." : "");
  }
  return { root, draw };
}
