"""Fills the Meaning column of docs/cases.md from decide/cases/keys.toml. Run it after changing either.

The page itself says which keys share a row. Keys after "with" are only named there, and the schema has their meanings.
A row that names a section and no other key gets the meaning of that section.
"""

import json
import re
from pathlib import Path

from decide.cases.schemas import meanings
from decide.kinds import json_schema

PAGE = Path(__file__).parents[1] / "docs/cases.md"
#: The types whose keys stand under each heading.
TYPES = {
    "The report": ["AdviceReport"],
    "Advice": ["AdviceCase"],
    "Resale and negotiation": ["NegotiationCase", "ResaleCase"],
    "`[prognosis]`": ["PrognosisSection"],
    "`[preference]`": ["PreferenceSection"],
    "Tables": ["TableSpec"],
}


def meaning_at(path, types, definitions):
    """Return the text of the key at the end of a path, in the first of the types that has it."""
    key, *rest = path
    owners = [name for name in types if key in (definitions[name]["properties"] if rest else meanings(name))]
    assert owners, f"{key} is no key of {types}"
    if not rest:
        return meanings(owners[0])[key].text
    inner = re.findall(r"#/\$defs/(\w+)", json.dumps([definitions[name]["properties"][key] for name in owners]))
    return meaning_at(rest, inner, definitions)


def filled(page):
    definitions, lines = json_schema()["$defs"], []
    heading, columns, section = "", [], []
    for line in page.splitlines():
        cells = [cell.strip() for cell in line.split("|")[1:-1]]
        if line.startswith("## "):
            heading = line.removeprefix("## ")
        elif not line.startswith("|"):
            columns, section = [], []
        elif not columns:
            columns = cells
        elif "Meaning" in columns and cells[0] != "---":
            row = dict(zip(columns, cells, strict=True))
            section = re.findall(r"\w+", row.get("Section", "")) or section
            keys = re.findall(r"`(\w+)`", re.split(r"\bwith ", row["Key"], flags=re.I)[0])
            paths = [[*section, key] for key in keys] or [section]
            texts = [meaning_at(path, TYPES[heading], definitions) for path in paths]
            row["Meaning"] = ". ".join(dict.fromkeys(texts))
            line = "|" + "".join(f" {cell} |" if cell else " |" for cell in row.values())
        lines.append(line)
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(filled(PAGE.read_text("utf-8")), "utf-8")
