// Between what is typed in a field and its value in a case. What is no number goes as text, for the service to refuse.

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)$/;

function number(text) {
  return NUMBER.test(text) ? Number(text) : text;
}

function money(text) {
  const bare = text.replace(/[\s$€£¥'’_]/g, "");
  if (/^[1-9]\d{0,2}(\.\d{3})+$/.test(bare)) throw new Error("Is that point for thousands? Use a comma, or no mark.");
  const [, digits, scale] = bare.match(/^(.*?)([km]?)$/i);
  const plain = /^[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(digits) ? digits.replaceAll(",", "") : digits;
  if (!NUMBER.test(plain)) throw new Error("Give an amount such as 250,000.");
  return Number(plain + { "": "", k: "e3", m: "e6" }[scale.toLowerCase()]);
}

function percent(text) {
  if (/^-?0?[.,]0*[1-9]\d*$/.test(text)) throw new Error("Is that a fraction? Write it with its sign, such as 3%.");
  return /\d$/.test(text) ? `${text}%` : text;
}

function percents(text) {
  // A comma parts entries, unless something else does.
  const entries = text.replace(/\s+%/g, "%").split(/;|,\s/.test(text) ? /(?:;|,?\s|,$)+/ : /[,\s]+/).filter(Boolean);
  // Bare numbers that are all at most 1 are fractions.
  if (entries.every((entry) => NUMBER.test(entry) && Number(entry) <= 1)) return entries.map(Number);
  return entries.map(percent);
}

function sums(text) {
  const entries = text.split(/;|,\s/).filter((entry) => entry.trim()).map(money);
  return entries.length === 1 ? entries[0] : entries;
}

function json(text) {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

const READERS = { number, money, percent, percents, sums, json, text: String };

/** Return the value of what was typed, or throw an Error that says what to type. */
export function read(kind, text) {
  return READERS[kind](text);
}

/** Return a value as it would be typed. */
export function write(kind, value) {
  if (Array.isArray(value) && kind === "sums") return value.map((each) => write("money", each)).join("; ");
  if (Array.isArray(value) && kind === "percents") return value.map((each) => write("percent", each)).join(", ");
  if (typeof value === "number" && ["money", "sums"].includes(kind)) {
    return value.toLocaleString("en-US", { maximumFractionDigits: 10 });
  }
  if (typeof value === "number" && kind === "percent" && value <= 1) return `${Number((100 * value).toPrecision(12))}%`;
  return typeof value === "string" ? value : JSON.stringify(value);
}
