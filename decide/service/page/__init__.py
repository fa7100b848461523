"""The page's files. The form's choices and its first case are filled in from the library."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from decide.kinds import examples
from decide.views.facts import MODEL_WORDS, model_in_words
from problems.actuarial.diagnoses import CANCERS
from problems.actuarial.market import VBT_2015
from problems.advice import MOST_LINES, MOST_OFFERS, MOST_POLICIES
from problems.planning import MOST_GIVEN_STEPS

CONTENT_SECURITY_POLICY = (
    "default-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_MEDIA_TYPES = {"css": "text/css", "js": "text/javascript"}


class File(NamedTuple):
    text: str
    media_type: str


@cache
def contents() -> dict[str, File]:
    found = {
        file.name: File(file.read_text(encoding="utf-8"), media_type)
        for file in files(__name__).iterdir()
        if (media_type := _MEDIA_TYPES.get(file.name.rpartition(".")[2]))
    }
    loader = PackageLoader(__name__, ".")
    templates = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    library = {
        "example": tomllib.loads(examples()["advice"]),
        "cancers": {name: name.capitalize() for name in CANCERS},
        "models": {name: model_in_words(name) for name in MODEL_WORDS},
        "tables": {
            f"soa:{number}": f"{sex.capitalize()} {'smoker' if smokes else 'non-smoker'}, 2015 VBT"
            for (sex, smokes), number in VBT_2015.items()
        },
        "tablesBySex": {sex: [f"soa:{VBT_2015[sex, smokes]}" for smokes in (False, True)] for sex, _ in VBT_2015},
        "most": {"policies": MOST_POLICIES, "offers": MOST_OFFERS, "credit": MOST_LINES, "steps": MOST_GIVEN_STEPS},
    }
    templates.policies["json.dumps_kwargs"] = {}  # choices keep their order
    index = templates.get_template("index.html").render(library=library)
    return found | {"index.html": File(index, "text/html")}
