"""Writes the low level of the package from the public headers, into the folder that is named.

declarations.h is what cffi reads, and capi.py has each constant and function for Python.
epma_declarations.h and _epma_capi.py are the same for libpnbc_epma.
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
EPMA_PREAMBLE = '''\
"""Every constant and function of libpnbc_epma, as `pnbc.capi` has those of libpnbc.

A text is given as bytes. This file is written from the header by lib/python/tools/write_capi.py.
"""

from ._library import Pointer, call, ffi, open_add_on

try:
    lib = open_add_on("libpnbc_epma", "epma_declarations.h")
except OSError as error:
    raise ImportError(
        "pnbc.epma needs the C library xraylib. Install it (libxrl-dev on Debian, xraylib on "
        "conda-forge), and then build and install pnbc again."
    ) from error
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


def module(preamble: str, known: Interface) -> Iterator[str]:
    yield preamble
    yield from (f"{name} = {value}" for name, value in known.constants.items())
    yield from (definition(function, known) for function in known.functions)


def main(target: Path) -> None:
    paths = [path for path in sorted(FOLDER.glob("*.h")) if path.name not in ("mpi.h", "epma.h")]
    known, epma = headers.read(paths), headers.read([FOLDER / "epma.h"])
    files = {
        "declarations.h": declarations(known),
        "epma_declarations.h": declarations(epma),
        "capi.py": module(PREAMBLE, known),
        "_epma_capi.py": module(EPMA_PREAMBLE, epma),
    }
    for name, lines in files.items():
        (target / name).write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
