"""Build the manual as a site, with `make docs`. Neither the build nor the site needs a network."""

import html
import re
from importlib.metadata import version as installed_version
from pathlib import Path

from docutils import nodes
from docutils.utils.math.latex2mathml import tex2mathml

DOCS = Path(__file__).resolve().parent
ROOT = DOCS.parent
LINK = re.compile(r"\[([^\]]+)\]\((\.\./[^)#]+)\)")

project = "Blotto with costs"
copyright = "2026 The blotto-costs contributors"
release = installed_version("blotto-costs")

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx_click"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
autodoc_default_options = {"members": True, "member-order": "bysource"}
autodoc_typehints = "none"  # the docstrings give the types
default_role = "literal"  # docstrings quote code between single backticks
smartquotes = False  # they would turn the -- of a flag into a dash
napoleon_use_ivar = True
napoleon_use_rtype = False

html_theme = "furo"
html_title = project
html_math_renderer = "mathml"
html_static_path = ["_static"]
html_css_files = ["math.css"]


def write_mathml(translator, node):
    """Write a formula as MathML, which browsers draw without a script."""
    translator.body.append(tex2mathml(node.astext(), as_block=isinstance(node, nodes.math_block)))
    raise nodes.SkipNode


def outside_path(page, link):
    """Give the path in the repository that a page's link leads to, or None within the manual."""
    path = (page.parent / link[2]).resolve()
    return None if path.is_relative_to(DOCS) else path


def source_page(path):
    """Name the page of the site that shows a file or a folder of the repository."""
    return "source/" + "-".join(path.relative_to(ROOT).parts)


def link_to_source_pages(app, name, source):
    """Turn a page's links into the repository into links to those pages."""

    def rewritten(link):
        path = outside_path(DOCS / name, link)
        if path is None:
            return link[0]
        return f'<a href="{"../" * name.count("/")}{source_page(path)}.html">{link[1]}</a>'

    source[0] = LINK.sub(rewritten, source[0])


def source_pages(app):
    """Yield a page for each file or folder that the manual links to. A folder lists its files."""
    paths = {
        outside_path(page, link)
        for page in DOCS.rglob("*.md")
        for link in LINK.finditer(page.read_text(encoding="utf-8"))
    } - {None}
    folders = {
        path: sorted(file for file in path.glob("*.*") if file.is_file())
        for path in paths
        if path.is_dir()
    }
    for path in paths.union(*folders.values()):
        title = html.escape(path.relative_to(ROOT).as_posix())
        if path in folders:
            body = "".join(
                f'<p><a href="../{source_page(file)}.html">{html.escape(file.name)}</a></p>'
                for file in folders[path]
            )
        else:
            language = {".py": "python", ".toml": "toml", ".js": "js"}.get(path.suffix, "text")
            text = path.read_text(encoding="utf-8")
            body = app.builder.highlighter.highlight_block(text, language)
        yield source_page(path), {"title": title, "body": f"<h1>{title}</h1>{body}"}, "page.html"


def allow_plurals_of_code(app, what, name, value, options, lines):
    """Let a docstring write `Fraction`s, where reStructuredText needs an escaped space."""
    lines[:] = [re.sub(r"(?<=\w`)(?=s\b)", r"\\ ", line) for line in lines]


def setup(app):
    """Register the functions above with Sphinx."""
    app.add_html_math_renderer("mathml", (write_mathml, None), (write_mathml, None))
    app.connect("autodoc-process-docstring", allow_plurals_of_code, priority=400)
    app.connect("source-read", link_to_source_pages)
    app.connect("html-collect-pages", source_pages)
