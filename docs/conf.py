"""How Sphinx makes the manual into a site. The pages are plain Markdown; what only a site can have is added here."""

import re
from importlib import import_module
from pathlib import Path

from docutils import nodes
from latex2mathml.converter import convert

project, root_doc = "viatical-decide", "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/*.md"]
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_enable_extensions, myst_heading_anchors = ["dollarmath"], 3
myst_dmath_allow_digits = myst_dmath_allow_space = False  # so that $2,000 stays money
autodoc_typehints, autodoc_member_order, default_role = "none", "bysource", "literal"
napoleon_use_param = napoleon_use_rtype = False
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"
html_theme, html_title, html_math_renderer = "furo", project, "mathml"
html_show_copyright = html_copy_source = False
html_static_path, html_css_files = ["site"], ["manual.css"]
PACKAGES = ("decide", "problems", "problems.actuarial", "preferences")


def menu(readme: str) -> str:
    """Return the site's menu, from the README's tables of pages."""
    found = ""
    for caption, rows in re.findall(r"^\| (\w+) \|.*\n\| -.*\n((?:\| \[.*\n)+)", readme, re.M):
        pages = re.findall(r"^\| \[([^]]+)]\(([^)]+)\.md\)", rows, re.M)
        entries = "\n".join(f"{title} <{page}>" for title, page in pages)
        found += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n{entries}\n```\n"
    return found


def public_names() -> str:
    """Return an entry for each, which Sphinx fills from its docstring."""
    found = ""
    for package in PACKAGES:
        module = import_module(package)
        found += f"\n## `{package}`\n\n```{{eval-rst}}\n"
        for name in sorted(module.__all__, key=lambda name: (name[0].isupper(), name)):
            if name[0].islower():
                found += f".. autofunction:: {package}.{name}\n"
                continue
            is_made_for_you = package == "decide" and name != "CaseError"
            found += f".. autoclass:: {package}.{name}{'()' * is_made_for_you}\n   :members:\n"
            found += "   :inherited-members:\n" * (name == "Result")
        found += "```\n"
    return found


def completed(app, name, source):
    source[0] += {"README": menu, "docs/reference": lambda _: public_names()}.get(name, lambda _: "")(source[0])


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
    app.connect("build-finished", front_page)
    app.add_html_math_renderer("mathml", as_mathml("inline"), as_mathml("block"))
