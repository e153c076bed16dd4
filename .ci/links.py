#!/usr/bin/env python3
"""Checks that what the manual refers to exists, and so do the pages that the sources refer to.

That is each relative link with its anchor, each name of the C interface in the running text, and
each path of a page in a source or a build file.
"""

import re
import sys
from pathlib import Path
from typing import Iterator

from snippets import FENCE, ROOT, pages

LINK = re.compile(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)")
NAME = re.compile(r"`((?:pnbc|PNBC)_\w*[^\W_])[`(]")
PAGE = re.compile(r"\b(docs/[\w/]+\.md)(?:#([\w-]+))?")
SOURCES = (".c", ".in", ".h", ".cpp", ".py", ".sh", ".mk", ".gp")


def prose(page: Path) -> str:
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def exists(target: Path, anchor: str) -> bool:
    if not anchor or not target.exists():
        return target.exists()
    headings = re.findall(r"^#+ (.*)", prose(target), re.MULTILINE)
    return anchor in (re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings)


def faults() -> Iterator[str]:
    sources = {
        path: path.read_text(encoding="utf-8", errors="replace")
        for folder in (".ci", "examples", "include", "lib", "pkgconfig", "tests")
        for path in (ROOT / folder).rglob("*")
        if path.suffix in SOURCES
    }
    names = {name for text in sources.values() for name in re.findall(r"(?i)\bpnbc_\w+", text)}
    for page in pages():
        place, text = page.relative_to(ROOT), prose(page)
        for path, anchor in LINK.findall(text):
            if not exists(page.parent / path if path else page, anchor):
                yield f"{place}: the link to {path}#{anchor} leads nowhere"
        for name in sorted(set(NAME.findall(text)) - names):
            yield f"{place}: no source has the name {name}"
    for source, text in sources.items():
        for path, anchor in PAGE.findall(text):
            if not exists(ROOT / path, anchor):
                yield f"{source.relative_to(ROOT)}: there is no {path}#{anchor}"


def main() -> int:
    found = list(faults())
    print("\n".join(found) or "the links and names of the manual hold")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
