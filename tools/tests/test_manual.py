"""The manual's links lead somewhere, every page can be found, and the user's path stays short."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
README = ROOT / "README.md"
PAGES = [README, *sorted((ROOT / "docs").glob("*.md"))]


def prose(text):
    """The text without its fenced code, in which # and brackets mean something else."""
    return re.sub(r"^ *```.*?^ *```", "", text, flags=re.M | re.S)


def anchors(text):
    """The anchors of the headings, by GitHub's rule: a repeated one gets -1, -2 and so on."""
    names = [re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")
             for heading in re.findall(r"^#+ +(.*?) *$", prose(text), flags=re.M)]
    return {f"{name}-{names[:i].count(name)}" if name in names[:i] else name
            for i, name in enumerate(names)}


def relative_links(text):
    without_code = re.sub(r"`[^`\n]*`|^    .*$", "", prose(text), flags=re.M)
    return [link for link in re.findall(r"\]\(([^)\s]+)\)", without_code) if "://" not in link]


def broken_links(page):
    broken = []
    for link in relative_links(page.read_text("utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or anchor and anchor not in anchors(target.read_text("utf-8")):
            broken.append(link)
    return broken


def test_a_missing_file_or_heading_is_found(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# Wilson's `r`\n```sh\n# comment\n```\n"
                    "[a](#wilsons-r) [b](page.md#comment) [c](gone.md) [d](https://example.org)\n")
    assert broken_links(page) == ["page.md#comment", "gone.md"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    assert broken_links(page) == []


def test_the_readme_lists_every_page():
    listed = {ROOT / link.partition("#")[0] for link in relative_links(README.read_text("utf-8"))}
    assert [page.name for page in PAGES[1:] if page not in listed] == []


def test_the_users_path_has_at_most_12000_words():
    section = README.read_text("utf-8").split("### The user's path")[1].split("###")[0]
    path = {ROOT / link for link in relative_links(section)}
    assert path
    assert sum(len(page.read_text("utf-8").split()) for page in path) <= 12000
