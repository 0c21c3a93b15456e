"""Makes MkDocs read the manual as GitHub does, and gives it a menu in two languages."""

import gettext
import posixpath
import re
from pathlib import Path

from markdown_it import MarkdownIt
from mkdocs.structure.files import File
from mkdocs.structure.nav import Navigation

# The parts of the menu, by folder. The pages of any other folder close the English ones.
PARTS = {
    "": "Start",
    "how-to": "How to",
    "method": "The method",
    "reference": "Reference",
    "ru": "По-русски",
    "ru/how-to": "Как сделать",
}
RUSSIAN_SEARCH = "ru/search.md"
_LINK = re.compile(r"!?\[([^][]*)\]\((?!\w+:)([^)#]+)[^)]*\)")


def slug(heading, separator="-"):
    """GitHub's anchor. Python-Markdown's own drops Cyrillic, and joins a run of hyphens."""
    return re.sub(r"[^\w -]", "", heading).lower().replace(" ", separator)


def on_config(config):
    config.mdx_configs.setdefault("toc", {}).update(slugify=slug)
    # The theme's 404 page has its addresses from the root, where the station is.
    config.theme.static_templates.clear()
    config.nav = menu(Path(config.docs_dir))


def menu(docs):
    """Every page, in the order in which its language's index first links to it."""
    pages = sorted(path.relative_to(docs).as_posix() for path in docs.rglob("*.md"))
    order = []
    for index in (page for page in pages if posixpath.basename(page) == "index.md"):
        links = _LINK.findall((docs / index).read_text(encoding="utf-8"))
        own = posixpath.dirname(index)
        order += [index, *(_resolved(index, link) for _, link in links if own or link[:3] != "ru/")]
    parts = {title: [] for title in PARTS.values()}
    for page in dict.fromkeys(page for page in [*order, *pages] if page in pages):
        parts[PARTS.get(posixpath.dirname(page), PARTS["reference"])].append(page)
    return [{title: listed} for title, listed in parts.items() if listed]


def on_files(files, config):
    search = File.generated(config, RUSSIAN_SEARCH, content="---\ntemplate: search.html\n---\n")
    search.inclusion = type(search.inclusion).NOT_IN_NAV
    files.append(search)


def on_page_markdown(markdown, page, **_):
    def offline(link):
        """A file of the repository is not on a bench's PC."""
        return link[1] if _resolved(page.file.src_uri, link[2]).startswith("..") else link[0]

    if page.file.src_uri == RUSSIAN_SEARCH:
        page.title = "Поиск"
    return plain_lists(_LINK.sub(offline, markdown))


def plain_lists(markdown):
    """Python-Markdown wants a blank line before a list, and four spaces and no fence inside one."""
    source = markdown.split("\n")
    lines, depth = list(source), 0
    for token in MarkdownIt().enable("table").parse(markdown):
        depth += {"list_item_open": 1, "list_item_close": -1}.get(token.type, 0)
        if token.map is None:
            continue
        first, end = token.map
        indent = "    " * depth
        if token.type == "list_item_open":
            lines[first] = indent[4:] + source[first].lstrip()
            # After code or a second paragraph, the next item would be taken for more of it.
            lines[first] = f"\n{lines[first]}" if lines[first - 1].endswith("\n") else lines[first]
            item = first
        elif token.type.endswith("list_open") and not depth:
            lines[first - 1] += "\n" if first else ""
        elif depth and token.type == "fence":
            code = "".join(f"{indent}    {line}\n" for line in token.content.splitlines())
            lines[first:end] = [*[""] * (end - first - 1), code]
        elif depth and token.type in ("paragraph_open", "table_open"):
            for number in range(first + (first == item), end):
                lines[number] = indent + source[number].lstrip()
            lines[end - 1] += "" if first == item else "\n"
    return "\n".join(lines)


def on_page_context(context, page, config, nav):
    """A Russian page has the theme's words in Russian, and the Russian pages first in its menu."""
    if _is_russian(page):
        locales = Path(config.theme.dirs[0]) / "locales"
        context["gettext"] = gettext.translation("messages", locales, ["ru"]).gettext
        parts = sorted(nav.items, key=lambda part: not _is_russian(part.children[0]))
        context["nav"] = Navigation(parts, nav.pages)
        context["nav"].homepage = parts[0].children[0]


def on_post_page(output, page, **_):
    if not _is_russian(page):
        return output
    return output.replace('lang="en"', 'lang="ru"', 1).replace('/search.html"', '/ru/search.html"')


def _is_russian(page):
    return page.file.src_uri.startswith("ru/")


def _resolved(page, link):
    return posixpath.normpath(posixpath.join(posixpath.dirname(page), link))
