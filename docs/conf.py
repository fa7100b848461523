"""How Sphinx makes the manual into a site. The pages are plain Markdown; what only a site can have is added here."""

import inspect
import re
from importlib import import_module
from pathlib import Path
from typing import get_type_hints

from docutils import nodes
from latex2mathml.converter import convert
from numpy.typing import ArrayLike
from sphinx.pycode import ModuleAnalyzer
from sphinx.util.typing import stringify_annotation
from typing_extensions import is_typeddict

from decide.cases.schemas import meanings
from decide.result import Answer, Result, keys_of
from preferences.arrays import Array

project, root_doc = "viatical-decide", "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/*.md"]
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_enable_extensions, myst_heading_anchors = ["dollarmath"], 3
myst_dmath_allow_digits = myst_dmath_allow_space = False  # so that $2,000 stays money
autodoc_typehints, autodoc_member_order, default_role = "signature", "bysource", "literal"
maximum_signature_line_length = 100
napoleon_use_param = napoleon_use_rtype = napoleon_attr_annotations = False
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"
html_theme, html_title, html_math_renderer = "furo", project, "mathml"
html_show_copyright = html_copy_source = False
html_static_path, html_css_files = ["site"], ["manual.css"]
#: The packages on each page of the reference.
PACKAGES = {
    "reference-decide": ["decide"],
    "reference-problems": ["problems", "problems.actuarial"],
    "reference-preferences": ["preferences"],
}
#: `Result` lists these for all its kinds.
SHARED_KEYS = ("warnings", "notices", "version")


def menu(readme: str) -> str:
    """Return the site's menu, from the README's table of pages."""
    found = ""
    for caption, links in re.findall(r"^\| (\w+) \| (\[.*)", readme, re.M):
        pages = re.findall(r"\[([^]]+)]\(([^)]+)\.md\)", links)
        found += toctree([f":caption: {caption}", *(f"{title} <{page}>" for title, page in pages)])
    return found


def toctree(lines) -> str:
    return "\n```{toctree}\n:hidden:\n" + "\n".join(lines) + "\n```\n"


def public_names(package: str) -> str:
    """Return an entry for each, under a heading for its sort. Sphinx fills them from the docstrings."""
    module = import_module(package)
    sorts = {"Functions": "", "Classes": "", "Results": "", "Parts of results": ""}
    for name in sorted(module.__all__, key=lambda name: (name != "Result", name)):
        value, path = getattr(module, name), f"{package}.{name}"
        if not inspect.isclass(value):
            sorts["Functions"] += f".. autofunction:: {path}\n"
        elif has_keys(value):
            sorts["Parts of results" if is_typeddict(value) else "Results"] += with_keys(path, value)
        else:
            sorts["Classes"] += f".. autoclass:: {path}\n   :members:\n"
    within = f" of `{package}`" if "." in package else ""
    return "".join(
        f"\n## {sort}{within}\n\n```{{eval-rst}}\n{entries}```\n" for sort, entries in sorts.items() if entries
    )


def has_keys(value) -> bool:
    return is_typeddict(value) or (inspect.isclass(value) and issubclass(value, Answer))


def with_keys(path: str, cls: type) -> str:
    """Return the entry of a result or a typed dict, with the type and the meaning of each key."""
    types = get_type_hints(cls)
    keys = list(types) if is_typeddict(cls) else keys_of(cls)
    entry = f".. autoclass:: {path}()\n"
    if not is_typeddict(cls):
        entry += f"   :members:\n   :exclude-members: {', '.join(keys)}\n"
        if cls is Result:
            entry += "   :inherited-members:\n"
        else:
            entry += "\n   It also has the methods of :class:`Result`, and its `warnings`, `notices` and `version`.\n"
            keys = [key for key in keys if key not in SHARED_KEYS]
    entry += "\n   .. list-table::\n      :header-rows: 1\n      :class: keys\n\n" + row("Key", "Type", "Meaning")
    described = meanings(cls.__name__)
    for key in keys:
        hint = types.get(key) or get_type_hints(getter(cls, key))["return"]
        meaning = described[key].description() if key in described else said_in_the_source(cls, key)
        entry += row(f"`{key}`", linked(hint), meaning)
    return entry + "\n"


def row(*cells: str) -> str:
    return "      * - " + "\n        - ".join(cells) + "\n"


def linked(hint) -> str:
    """Return a type with a link to each class in it."""
    text = shortened(stringify_annotation(hint, "smart")).replace("~typing.", "")
    text = re.sub(r"'[^']*'", r"`\g<0>`", text)
    return re.sub(r"~[\w.]+", r"\\ :class:`\g<0>`\\ ", text)


def getter(cls: type, key: str):
    """Return the function behind a property, cached or not; or None for a field."""
    attribute = getattr(cls, key, None)
    return getattr(attribute, "func", None) or getattr(attribute, "fget", None)


def said_in_the_source(cls: type, key: str) -> str:
    """Return what a property's docstring, the class's Attributes or a `#:` comment says of a key."""
    if function := getter(cls, key):
        return " ".join((function.__doc__ or "").split())
    for keys, text in re.findall(r"^([\w, ]+)\n((?:    .*\n?)+)", inspect.getdoc(cls) or "", re.M):
        if key in keys.split(", "):
            return " ".join(text.split())
    return " ".join(ModuleAnalyzer.for_module(cls.__module__).find_attr_docs().get((cls.__name__, key), ())).strip()


def without_attributes(app, what, name, value, options, lines):
    """The table of keys takes the place of that section of a docstring."""
    if has_keys(value):
        lines[:] = re.sub(r"^Attributes\n-+\n(?:.+\n?)+", "", "\n".join(lines), flags=re.M).split("\n")


def plain_arrays(app, what, name, value, options, signature, returns):
    return tuple(text and shortened(text) for text in (signature, returns))


def shortened(types: str) -> str:
    """NumPy's full names for arrays would each fill a line."""
    for alias, name in ((ArrayLike, "ArrayLike"), (Array, "~numpy.ndarray")):
        types = types.replace(stringify_annotation(alias, "smart"), name)
    return types


def completed(app, name, source):
    if name == "README":
        source[0] += menu(source[0])
    elif name == "docs/reference":
        source[0] += toctree(PACKAGES)
    else:
        source[0] += "".join(map(public_names, PACKAGES.get(name.removeprefix("docs/"), ())))


def as_mathml(display):
    """Browsers typeset MathML by themselves, so the site needs no script or font from elsewhere."""

    def visit(translator, node):
        translator.body.append(convert(node.astext(), display=display))
        raise nodes.SkipNode

    return visit, None


def front_page(app, error):
    if error is None:
        Path(app.outdir, "index.html").write_bytes(Path(app.outdir, "README.html").read_bytes())


def setup(app):
    app.connect("source-read", completed)
    app.connect("autodoc-process-docstring", without_attributes, priority=400)  # before napoleon rewrites it
    app.connect("autodoc-process-signature", plain_arrays)
    app.connect("build-finished", front_page)
    app.add_html_math_renderer("mathml", as_mathml("inline"), as_mathml("block"))
