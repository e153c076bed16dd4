"""Writes the low level of the package from the public headers, into the folder that is named.

declarations.h is what cffi reads, and capi.py has each constant and function for Python.
The headers are read by .ci/fortran/headers.py, which must be on the path.
"""

import keyword
import re
import sys
import textwrap
from pathlib import Path
from typing import Iterator

import headers
from headers import Argument, Function, Interface

FOLDER = Path(__file__).resolve().parents[3] / "include" / "pnbc"
RESULTS = {"pnbc_status": "None", "void": "None", "const char *": "str"}
PREAMBLE = '''\
"""Every constant and function of libpnbc, under its C name and with its C arguments.

A status other than PNBC_OK is raised as an exception. A pointer may be None, a NumPy array of just
that type that is contiguous, a `Handle` or any object of this package, or a pointer of `ffi`.
A `Callback` is passed twice: for the function and for its `user`. Lengths are not checked against
the arrays, but an output must be writeable. `lib` has the bare C functions.

This file is written from the headers by lib/python/tools/write_capi.py.
"""

from ._library import Callback as Callback
from ._library import Handle as Handle
from ._library import Pointer, call
from ._library import ffi as ffi
from ._library import lib as lib
'''


def c_arguments(function: Function) -> str:
    texts = (f"{'const ' * a.const}{a.base} {'*' * a.pointers}{a.name}" for a in function.arguments)
    return ", ".join(texts) or "void"


def declarations(known: Interface) -> Iterator[str]:
    yield from (f"typedef int {name};" for name in known.enums)
    yield from (f"typedef struct {name} {name};" for name in known.handles)
    yield from (f"typedef {f.result} (*{f.name})({c_arguments(f)});" for f in known.callbacks)
    yield from (f"{f.result} {f.name}({c_arguments(f)});" for f in known.functions)


def python_name(argument: Argument) -> str:
    return argument.name + "_" * keyword.iskeyword(argument.name)


def python_type(argument: Argument, known: Interface) -> str:
    if argument.pointers or any(argument.base == f.name for f in known.callbacks):
        return "Pointer"
    return "float" if argument.base == "double" else "int"


def docstring(function: Function) -> str:
    text = re.sub(r"^/\*\*? ?|\s*\*/$|^ \* ?|::", "", function.comment, flags=re.MULTILINE)
    return textwrap.indent(f'r"""{text}\n"""', "    ")


def definition(function: Function, known: Interface) -> str:
    typed = ", ".join(f"{python_name(a)}: {python_type(a, known)}" for a in function.arguments)
    passed = ", ".join([f'"{function.name}"', *map(python_name, function.arguments)])
    result = RESULTS[function.result]
    body = f"call({passed})"
    if result == "str":
        body = f"return str(ffi.string({body}).decode())"
    return f"\n\ndef {function.name}({typed}) -> {result}:\n{docstring(function)}\n    {body}"


def module(known: Interface) -> Iterator[str]:
    yield PREAMBLE
    yield from (f"{name} = {value}" for name, value in known.constants.items())
    yield from (definition(function, known) for function in known.functions)


def main(target: Path) -> None:
    known = headers.read([path for path in sorted(FOLDER.glob("*.h")) if path.name != "mpi.h"])
    for name, lines in ("declarations.h", declarations(known)), ("capi.py", module(known)):
        (target / name).write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
