"""The manual as MkDocs builds it."""

import re
from collections import Counter

import pytest
from markdown import markdown
from markdown_it import MarkdownIt

import mkdocs_hooks
from tests.support import ROOT

DOCS = ROOT / "docs"
LISTS = """Steps:
1. Run this:
   ```sh
   circiso init lab
   ```
   Then wait
   a little.
2. Choose:
   - one
   - or, in
     the end, two

     ```yaml
     a:
       b: 1
     ```
3. Read.

   | a | b |
   |---|---|
   | 1 | 2 |
4. Sign.

Done.
"""


def outline(html):
    """The lists, tables and blocks of code, as they open and close."""
    return re.findall(r"<(/?(?:ol|ul|li|pre|table|tr|h\d))\b", html)


def on_github(text):
    return MarkdownIt().enable("table").render(text)


def test_each_page_has_the_shape_that_github_gives_it(manual):
    for page in DOCS.rglob("*.md"):
        built = (manual / page.relative_to(DOCS)).with_suffix(".html").read_text(encoding="utf-8")
        body = built[built.index('itemprop="articleBody"') : built.index("<footer>")]
        assert outline(body) == outline(on_github(page.read_text(encoding="utf-8"))), page


def test_code_and_lists_inside_a_list_stay_there():
    html = markdown(mkdocs_hooks.plain_lists(LISTS), extensions=["tables", "fenced_code"])
    assert outline(html) == outline(on_github(LISTS))
    assert "<code>a:\n  b: 1\n</code>" in html


@pytest.mark.parametrize(
    ("heading", "anchor"),
    [("Приёмка партии: шаг 2", "приёмка-партии-шаг-2"), ("Gauge R&R — α_min", "gauge-rr--α_min")],
)
def test_an_anchor_is_githubs(heading, anchor):
    assert mkdocs_hooks.slug(heading) == anchor


def test_the_menu_has_each_page_once():
    listed = Counter(p for part in mkdocs_hooks.menu(DOCS) for ps in part.values() for p in ps)
    assert listed == Counter(page.relative_to(DOCS).as_posix() for page in DOCS.rglob("*.md"))


def test_no_page_loads_anything_from_the_network(manual):
    for page in manual.rglob("*.html"):
        html = page.read_text(encoding="utf-8")
        loaded = re.findall(r'<(?:script|link|img)\b[^>]*(?:src|href)="(.*?)"', html)
        assert loaded
        assert [each for each in loaded if not (page.parent / each).is_file()] == [], page
