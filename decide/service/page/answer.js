// Showing what the service has put into words.

import { element } from "./dom.js";

const paragraphs = (texts) => texts.map((text) => element("p", {}, text));

function table({ title, header, rows, note }) {
  const cell = (text, at) => {
    const made = at ? element("td", {}, text) : element("th", { scope: "row" }, text);
    made.dataset.label = header[at];
    return made;
  };
  const head = element("tr", {}, ...header.map((text) => (text ? element("th", { scope: "col" }, text) : element("td", {}))));
  const body = rows.map((row) => element("tr", {}, ...row.map(cell)));
  const grid = element("table", {}, element("caption", {}, title), element("thead", {}, head), element("tbody", {}, ...body));
  return element("div", { className: "grid" }, grid, element("p", { className: "note" }, note ?? ""));
}

function picture([caption, svg]) {
  const image = element("img", { alt: `Chart: ${caption}`, src: `data:image/svg+xml;base64,${svg}` });
  return element("figure", {}, element("figcaption", {}, caption), image);
}

export function show(place, { answer = [], warnings = [], notes = [], tables = [], pictures = [] }) {
  const parts = [
    [answer, element("div", { className: "answer" }, ...paragraphs(answer))],
    [warnings, element("div", { className: "warnings" }, element("b", {}, "Please note"), ...paragraphs(warnings))],
    [pictures, element("div", { className: "pictures" }, ...pictures.map(picture))],
  ];
  const present = parts.filter(([content]) => content.length).map(([, part]) => part);
  place.replaceChildren(...present, ...tables.map(table), ...paragraphs(notes));
}
