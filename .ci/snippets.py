#!/usr/bin/env python3
"""Checks that the code shown in README.md and docs/ is code that the tests compile.

A fenced block tagged c, cpp, fortran or cmake must be consecutive lines of one file of that
language under examples/, tests/ or include/. No marker is needed. The block may be shifted left
as a whole, and a line that holds only `/* ... */`, `// ...`, `! ...` or `# ...` stands for any
lines left out. Blocks with another tag, such as sh or text, are not checked.
"""

import re
import sys
import textwrap
from pathlib import Path
from typing import Iterator, NamedTuple

ROOT = Path(__file__).resolve().parent.parent
FOLDERS = ("examples", "tests", "include")
PATTERNS = {
    "c": ("*.c", "*.h"),
    "cpp": ("*.cpp",),
    "c++": ("*.cpp",),
    "fortran": ("*.f90",),
    "cmake": ("CMakeLists.txt",),
}
FENCE = re.compile(r"^ *```(\S*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)
GAP = re.compile(r"^ *(?:/\* \.\.\. \*/|(?://|!|#) \.\.\.)\n", re.MULTILINE)


class Block(NamedTuple):
    place: str
    language: str
    code: str


def pages() -> list[Path]:
    return [*ROOT.glob("README.md"), *sorted(ROOT.glob("docs/**/*.md"))]


def blocks(page: Path) -> Iterator[Block]:
    text = page.read_text(encoding="utf-8")
    for fence in FENCE.finditer(text):
        if fence[1].lower() in PATTERNS:
            line = text.count("\n", 0, fence.start()) + 1
            yield Block(f"{page.relative_to(ROOT)}:{line}", fence[1].lower(), fence[2])


def sources(language: str) -> Iterator[list[str]]:
    for folder in FOLDERS:
        for pattern in PATTERNS[language]:
            for path in (ROOT / folder).rglob(pattern):
                yield path.read_text(encoding="utf-8").splitlines()


def shifted_left(lines: list[str]) -> str:
    return textwrap.dedent("\n".join(lines))


def is_cut_from(code: str, source: list[str]) -> bool:
    position = 0
    for part in GAP.split(code):
        lines = part.strip("\n").splitlines()
        if not lines:
            continue
        starts = (
            start
            for start in range(position, len(source))
            if source[start].strip() == lines[0].strip()
            and shifted_left(source[start: start + len(lines)]) == shifted_left(lines)
        )
        found = next(starts, None)
        if found is None:
            return False
        position = found + len(lines)
    return True


def main() -> int:
    shown = [block for page in pages() for block in blocks(page)]
    stray = [
        block
        for block in shown
        if not any(is_cut_from(block.code, source) for source in sources(block.language))
    ]
    for block in stray:
        print(f"{block.place}: this {block.language} block is in no file that the tests compile")
    print(f"{len(shown) - len(stray)} of {len(shown)} code blocks are cut from compiled files")
    return 1 if stray else 0


if __name__ == "__main__":
    sys.exit(main())
