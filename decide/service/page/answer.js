// Showing what the service has put into words. All of it is set as text, never as HTML.

const byId = (id) => document.getElementById(id);
let sliders = [];

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const paragraphs = (texts) => texts.map((text) => element("p", {}, text));

function table({ title, header, rows, note }) {
  const cell = (text, at) => {
    const made = at ? element("td", {}, text) : element("th", { scope: "row" }, text);
    made.dataset.label = header[at];
    return made;
  };
  const head = element("tr", {}, ...header.map((text) => element("th", { scope: "col" }, text)));
  const body = rows.map((row) => element("tr", {}, ...row.map(cell)));
  const grid = element("table", {}, element("caption", {}, title), element("thead", {}, head), element("tbody", {}, ...body));
  return element("div", { className: "grid" }, grid, element("p", { className: "note" }, note));
}

function picture([caption, svg]) {
  const image = element("img", { alt: caption, src: `data:image/svg+xml;base64,${svg}` });
  return element("figure", {}, element("figcaption", {}, caption), image);
}

export function show(id, { answer = [], warnings = [], notes = [], tables = [], pictures = [] }) {
  const parts = [
    [answer, element("div", { className: "answer" }, ...paragraphs(answer))],
    [warnings, element("div", { className: "warnings" }, element("b", {}, "Please note"), ...paragraphs(warnings))],
    [pictures, element("div", { className: "pictures" }, ...pictures.map(picture))],
  ];
  const present = parts.filter(([content]) => content.length).map(([, part]) => part);
  byId(id).replaceChildren(...present, ...tables.map(table), ...paragraphs(notes));
}

export function showAdvice(reply) {
  show("answer", { answer: reply.answer, warnings: reply.warnings });
  show("options", { tables: reply.tables });
  show("notes", { notes: reply.notes });
  sliders = reply.sliders;
  byId("shares").hidden = !sliders.length;
  byId("option").replaceChildren(...sliders.map(({ option }) => new Option(option)));
  if (sliders.length) showSlider();
}

function showSlider() {
  const { start, stops } = sliders[byId("option").selectedIndex];
  Object.assign(byId("share"), { max: stops.length - 1, value: start });
  showStop();
}

function showStop() {
  const stop = sliders[byId("option").selectedIndex].stops[byId("share").value];
  for (const place of document.querySelectorAll("[data-stop]")) place.textContent = stop[place.dataset.stop];
  const spoken = `${stop.label}. You get ${stop.cash}, your heirs keep ${stop.heirs}. Money lasts: ${stop.lasts}.`;
  byId("share").setAttribute("aria-valuetext", spoken);
}

byId("option").addEventListener("input", showSlider);
byId("share").addEventListener("input", showStop);
