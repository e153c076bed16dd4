"""Reads the public headers. Anything outside the project's plain style is an error."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Iterator, Optional

DEFINE = re.compile(r"^#define (PNBC_\w+) +([^\n]*?) *(?:/\*.*)?$", re.MULTILINE)
NOT_C = re.compile(r"^#ifdef __cplusplus\n.*\n#endif$|^#.*$", re.MULTILINE)
HANDLE = re.compile(r"typedef struct (\w+) \1")
ENUM = re.compile(r"typedef enum (\w+) \{(.*)\} \1")
CALLBACK = re.compile(r"typedef (\w+) \(\*(\w+)\)\((.*)\)")
FUNCTION = re.compile(r"([\w *]+?) ?(pnbc_\w+)\((.*)\)")
ARGUMENT = re.compile(r"(const )?(\w+) (\**)(\w+)(?:\[(\d+)\])?")


@dataclass(frozen=True)
class Argument:
    name: str
    base: str
    const: bool
    pointers: int
    extent: Optional[int]


@dataclass(frozen=True)
class Function:
    name: str
    symbol: str
    result: str
    arguments: tuple[Argument, ...]
    comment: str


@dataclass
class Interface:
    constants: dict[str, str] = field(default_factory=dict)
    enums: list[str] = field(default_factory=list)
    handles: list[str] = field(default_factory=list)
    callbacks: list[Function] = field(default_factory=list)
    functions: list[Function] = field(default_factory=list)


def match(pattern: re.Pattern[str], text: str) -> re.Match[str]:
    found = pattern.fullmatch(text.strip())
    if not found:
        raise ValueError(f"cannot read `{text.strip()}`")
    return found


def read_argument(text: str) -> Argument:
    const, base, stars, name, extent = match(ARGUMENT, text.replace("*const *", "**")).groups()
    pointers = len(stars) + bool(extent)
    return Argument(name, base, bool(const), pointers, int(extent) if extent else None)


def read_function(found: re.Match[str], comment: str) -> Function:
    result, name, arguments = found.groups()
    texts = [] if arguments == "void" else arguments.split(",")
    return Function(name, name, result, tuple(map(read_argument, texts)), comment)


def statements(text: str) -> Iterator[tuple[str, str]]:
    """Each declaration on one line, with the comment that stands before it."""
    comment, code = "", ""
    for token in re.findall(r"/\*.*?\*/|.", NOT_C.sub("", text), re.DOTALL):
        if token.startswith("/*"):
            comment = comment if code.strip() else token
        elif token == ";":
            yield comment, " ".join(code.split())
            comment, code = "", ""
        else:
            code += token


def add_statement(interface: Interface, comment: str, code: str) -> None:
    if found := HANDLE.fullmatch(code):
        interface.handles.append(found[1])
    elif found := ENUM.fullmatch(code):
        interface.enums.append(found[1])
        for entry in found[2].strip(" ,").split(","):
            name, value = match(re.compile(r"(\w+) = (-?\d+)"), entry).groups()
            interface.constants[name] = value
    elif found := CALLBACK.fullmatch(code):
        interface.callbacks.append(read_function(found, comment))
    else:
        interface.functions.append(read_function(match(FUNCTION, code), comment))


def read(paths: list[Path]) -> Interface:
    interface = Interface()
    for path in paths:
        text = path.read_text(encoding="utf-8")
        interface.constants.update(DEFINE.findall(text))
        for comment, code in statements(text):
            add_statement(interface, comment, code)
    return interface
