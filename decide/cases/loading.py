"""From a path, text or dict to the plain data of a case, and changes to that data."""

import json
import math
import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from decide.cases.errors import fault, located
from decide.files.cells.text import MEGABYTE, check_size, decode, read_bytes
from decide.files.tables.life_tables import Folder
from decide.notices import Coded
from preferences.errors import InputError

LARGEST_CASE = 5 * MEGABYTE
DEEPEST = 20
_MOST_PARTS = 20_000
# Each form gives nothing back once it has begun, and may be left open, so that no text is scanned twice.
_STRING_OR_COMMENT = re.compile(
    r'"""(?:[^"\\]|\\.|"(?!""))*+"{0,5}|"(?:[^"\\\n]|\\.)*+"?|#[^\n]*+' r"|'''(?:[^']|'(?!''))*+'{0,5}|'[^'\n]*+'?",
    re.S,
)
_WITH_THOUSANDS = r"[1-9]\d{0,2}(?:,\d{3}){1,3}(?:\.\d+)?"
_TOO_DEEP = f"the case is nested more deeply than the limit of {DEEPEST} levels"


@dataclass(frozen=True)
class Case:
    """A case that has not been checked yet, and the folder of its files."""

    data: dict[str, Any]
    folder: Folder
    #: What was doubtful in its text.
    warnings: tuple[Coded, ...] = ()
    #: The seconds that a service allows for it.
    time_limit: float = math.inf

    @located()
    def changed(self, changes: Mapping[str, Any]) -> "Case":
        """Return a copy with dotted keys set; None removes a key. A number indexes a list from 0."""
        data = self.data
        for key, value in changes.items():
            steps = [step for step in re.split(r"[.\[\]]", key.strip()) if step]
            if not 0 < len(steps) <= DEEPEST:
                raise InputError(f"'{key[:60]}' is no key; give one such as offer.price")
            data = _with(data, steps, plain_data(value), key)
        return replace(self, data=data)


def _with(node: Any, steps: list[str], value: Any, key: str) -> Any:
    if not steps:
        return value
    step, rest = steps[0], steps[1:]
    if isinstance(node, list):
        if not step.isdecimal() or int(step) >= len(node):
            raise fault(key, f"is not in the list, whose entries are numbered 0 to {len(node) - 1}")
        return [_with(item, rest, value, key) if index == int(step) else item for index, item in enumerate(node)]
    # A table given by name becomes a section when one of its choices is set.
    section = {"source": node} if isinstance(node, str) else dict(node) if isinstance(node, dict) else {}
    section[step] = _with(section.get(step), rest, value, key)
    return {name: item for name, item in section.items() if item is not None}


def plain_data(value: Any, depth: int = 0) -> Any:
    """Return a copy in JSON's types, without the keys that are null."""
    if depth > DEEPEST:
        raise InputError(_TOO_DEEP, code="too-large")
    if isinstance(value, Mapping):
        return {str(key): plain_data(item, depth + 1) for key, item in value.items() if item is not None}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple):
        return [plain_data(item, depth + 1) for item in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


@located()
def load_case(source: Any) -> Case:
    """Return the case in a file, or in a dict whose paths start from the working folder."""
    if isinstance(source, Case):
        return source
    if isinstance(source, Mapping):
        return Case(plain_data(source), Folder(Path()))
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a case is a path, a dict or a problem object, not {type(source).__name__}")
    path = Path(source)
    try:
        content = read_bytes(path, LARGEST_CASE)
    except InputError as error:
        raise InputError(str(error), code="file") from None
    return parse_case(content, path.name, path.parent)


@located()
def parse_case(content: bytes, name: str, folder: Path) -> Case:
    """Parse TOML or JSON, told apart by the content."""
    check_size(name, len(content), LARGEST_CASE)
    text = decode(content, name)
    # Text pasted from a page often has no-break spaces around its keys.
    text = re.sub(r"^[^\"'#\n]*", lambda outside: outside[0].replace("\xa0", " "), text, flags=re.M)
    is_json = text.lstrip().startswith("{") or name.lower().endswith(".json")
    if not is_json:
        _check_keys(text)
    try:
        data = json.loads(text, object_pairs_hook=_once_each) if is_json else tomllib.loads(text)
    except RecursionError:
        raise InputError(_TOO_DEEP, code="too-large") from None
    except ValueError as error:
        raise InputError(
            f"{name} is not valid {'JSON' if is_json else 'TOML'}: {error}{_quoted(text, error)}", code="syntax"
        ) from None
    if not isinstance(data, dict):
        raise InputError(f'{name} must hold one case, as an object with a key "problem"', code="syntax")
    return Case(plain_data(data), Folder(folder), separator_warnings(text, is_json))


def separator_warnings(text: str, is_json: bool = False) -> tuple[Coded, ...]:
    """Return a warning for each list in which a comma seems to separate thousands, as in [96,500, 110,250]."""
    # JSON's keys are strings, and the warning names the key.
    bare, warnings = _STRING_OR_COMMENT.sub(lambda match: match[0][:40] if is_json else "", text), []
    if is_json and not re.search(r"[,:]\s", _STRING_OR_COMMENT.sub("", text)):  # a program wrote it with no spaces
        return ()
    for match in re.finditer(r"\[([\d\s,._]*+)]", bare):
        groups = re.split(r",\s+", match[1].strip().rstrip(","))
        joined = [group for group in groups if "," in group]
        if joined and all(re.fullmatch(_WITH_THOUSANDS, group) for group in joined):
            key = "".join(re.findall(r"(\w+)\W*$", bare[max(match.start() - 60, 0) : match.start()]))
            number = joined[0][:40]
            message = (
                f"In the list {key}, {number} is read as {joined[0].count(',') + 1} numbers. If its commas are "
                f"thousands separators, the answer is wrong: write {number.replace(',', '' if is_json else '_')}."
            )
            warnings.append(Coded("input-doubtful", message))
    return tuple(warnings[:5])


def _check_keys(toml: str) -> None:
    """tomllib's work grows with the square of the parts of a key, so those are counted first, in one pass."""
    dots = [run.count(".") for run in re.split(r"[=,{}\[\]\n]", _STRING_OR_COMMENT.sub("", toml))]
    if max(dots) >= DEEPEST:
        raise InputError(_TOO_DEEP, code="too-large")
    if sum(count for count in dots if count > 1) > _MOST_PARTS or len(dots) > 25 * _MOST_PARTS:
        raise InputError(
            "the case has far more keys and values than any case needs; put long lists in files", code="too-large"
        )


def _quoted(text: str, error: Exception) -> str:
    """The line at fault, with a hint for the usual slips."""
    match = re.search(r"line (\d+)", str(error))
    line = "".join(text.split("\n")[int(match[1]) - 1 : int(match[1])]).strip()[:100] if match else ""
    hints = {
        r"[“”‘’]": "Use straight quotes",  # noqa: RUF001
        r"=\s*[\d.]+\s*%": 'Put a percentage in quotes, as "2%"',
        r"=\s*\d+,\d|\d,0\d\d": "Write numbers with a decimal point and no thousands separators",
        r"\\": "Write paths with forward slashes",
        r"=\s*[A-Za-z]": "Put text in quotes, and write true and false in lower case",
    }
    hint = next((f"\n{hint}" for pattern, hint in hints.items() if re.search(pattern, line)), "")
    return f"\n  {line}{hint}" if line else ""


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data: dict[str, Any] = {}
    for key, value in pairs:
        if key in data:
            raise InputError(f"the key '{key}' comes twice; keep one", code="syntax")
        data[key] = value
    return data


def parse_value(text: str) -> Any:
    """Read a value typed on the command line: as in TOML, or else as plain text. Nothing is None."""
    text = text.strip()
    if re.fullmatch(r"[-+]?\.\d+", text):
        return float(text)
    try:
        _check_keys(text)
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text or None
