#!/usr/bin/env python3
"""Writes the Fortran modules from the headers. With --check, fails if they are out of date."""

import difflib
import sys
import textwrap
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Iterable

import headers
from arguments import bind, number_type, plain
from headers import Function, Interface

FOLDER = Path(__file__).resolve().parents[2] / "include" / "pnbc"
WIDTH = 100
STRING = "const char *"
TWIN = "_fortran"
COPY_STRING = """\
recursive subroutine copy_string(address, text)
    type(c_ptr), intent(in) :: address
    character(*), intent(out) :: text
    character(kind=c_char), pointer :: letters(:)
    integer :: i
    call c_f_pointer(address, letters, [c_strlen(address)])
    text = ''
    do i = 1, min(len(text), size(letters))
        text(i:i) = letters(i)
    end do
end subroutine""".splitlines()
STRLEN = """\
pure integer(c_size_t) function c_strlen(address) bind(c, name="strlen")
    import
    type(c_ptr), value :: address
end function""".splitlines()


def indent(lines: Iterable[str]) -> list[str]:
    return [f"    {line}" if line else "" for line in lines]


def fold(line: str) -> str:
    margin = " " * (len(line) - len(line.lstrip()) + 8)
    parts = textwrap.wrap(line, WIDTH - 2, subsequent_indent=margin, break_long_words=False)
    return " &\n".join(parts)


def procedure(
    function: Function, name: str, result: str, suffix: str, body: list[str]
) -> list[str]:
    """A function if `result` gives a type, and otherwise a subroutine."""
    word = "function" if result else "subroutine"
    names = ", ".join(argument.name for argument in function.arguments)
    return [f"{result} {word} {name}({names}) {suffix}".strip(), *indent(body), f"end {word}"]


def c_result(function: Function, known: Interface) -> str:
    if function.result == "void":
        return ""
    return "type(c_ptr)" if function.result == STRING else number_type(function.result, known)


def callback(function: Function, known: Interface) -> list[str]:
    body = ["import", *(plain(argument, function, known) for argument in function.arguments)]
    return procedure(function, function.name, c_result(function, known), "bind(c)", body)


def prefixed(word: str, lines: list[str]) -> list[str]:
    return [f"{word} {lines[0]}", *lines[1:]]


def c_interface(function: Function, known: Interface) -> list[str]:
    in_c = ["import", *(bind(argument, function, known).in_c for argument in function.arguments)]
    suffix = f'bind(c, name="{function.symbol}")'
    return procedure(function, f"c_{function.name}", c_result(function, known), suffix, in_c)


def wrapper(function: Function, known: Interface) -> list[str]:
    """Every wrapper is recursive: a callback, or another thread, may enter it while it runs."""
    bindings = [bind(argument, function, known) for argument in function.arguments]
    dummies = [binding.dummy for binding in bindings]
    call = f"c_{function.name}({', '.join(binding.actual for binding in bindings)})"
    if function.result == STRING:
        return string_wrapper(function, dummies, call)
    result = c_result(function, known)
    body = [
        *dummies,
        *(line for binding in bindings for line in binding.local),
        *("interface", *indent(c_interface(function, known)), "end interface"),
        *(line for binding in bindings for line in binding.before),
        f"{function.name} = {call}" if result else f"call {call}",
        *(line for binding in bindings for line in binding.after),
    ]
    return prefixed("recursive", procedure(function, function.name, result, "", body))


def string_wrapper(function: Function, dummies: list[str], call: str) -> list[str]:
    """The result is declared with its length, from C functions that the module declares pure.

    gfortran would keep the length of an allocatable result in a variable that all threads share.
    """
    names = ", ".join(argument.name for argument in function.arguments)
    body = [*dummies, f"character(c_strlen({call})) :: text", f"call copy_string({call}, text)"]
    header = f"recursive function {function.name}({names}) result(text)"
    return [header, *indent(body), "end function"]


def constant(name: str, value: str) -> str:
    if value.lstrip("-").isdigit():
        return f"integer(c_int), parameter, public :: {name} = {value}"
    return f"real(c_double), parameter, public :: {name} = {float(value)!r}_c_double"


def handle(name: str) -> list[str]:
    return [f"type, public :: {name}", "    type(c_ptr) :: ptr = c_null_ptr", "end type"]


def paragraphs(blocks: Iterable[list[str]]) -> list[str]:
    return [line for block in blocks for line in ("", *block)]


def module(name: str, uses: list[str], own: Interface, known: Interface) -> str:
    callbacks = [line for function in own.callbacks for line in callback(function, known)]
    strings = [function for function in own.functions if function.result == STRING]
    pure = [line for function in strings for line in prefixed("pure", c_interface(function, known))]
    declarations = [
        [constant(*entry) for entry in own.constants.items()],
        [line for handle_name in own.handles for line in handle(handle_name)],
        [f"public :: {function.name}" for function in own.callbacks + own.functions],
        ["abstract interface", *indent(callbacks), "end interface"] if callbacks else [],
        ["interface", *indent([*STRLEN, *pure]), "end interface"] if strings else [],
    ]
    procedures = [wrapper(function, known) for function in own.functions]
    if strings:
        procedures.append(COPY_STRING)
    lines = [
        "! Written by `make fortran-module` from the C headers, which document each procedure.",
        "! Indices count from 0, as in C. Compile this file with your own compiler.",
        f"module {name}",
        *indent(["use, intrinsic :: iso_c_binding", *uses, "implicit none", "private"]),
        *indent(paragraphs(filter(None, declarations))),
        *("", "contains"),
        *indent(paragraphs(procedures)),
        "end module",
    ]
    return "".join(f"{fold(line)}\n" for line in lines)


def check_names(known: Interface) -> None:
    names = [*known.constants, *known.handles, *(f.name for f in known.callbacks + known.functions)]
    counts = Counter(name.lower() for name in [*names, "pnbc", "pnbc_mpi", "pnbc_epma"])
    if clashes := [name for name, count in counts.items() if count > 1]:
        raise ValueError(f"Fortran ignores letter case, so these names clash: {clashes}")


def with_fortran_communicators(functions: list[Function]) -> list[Function]:
    """A function that takes an MPI_Comm keeps its name, and calls its twin NAME_fortran."""
    twins = {f.name.removesuffix(TWIN): f for f in functions if f.name.endswith(TWIN)}
    return [
        replace(twins[function.name], name=function.name) if function.name in twins else function
        for function in functions
        if not function.name.endswith(TWIN)
    ]


def modules() -> dict[str, str]:
    paths = sorted(FOLDER.glob("*.h"))
    known = headers.read(paths)
    check_names(known)
    serial = headers.read([path for path in paths if path.name not in ("mpi.h", "epma.h")])
    parallel = headers.read([FOLDER / "mpi.h"])
    parallel.functions = with_fortran_communicators(parallel.functions)
    return {
        "pnbc": module("pnbc", [], serial, known),
        "pnbc_mpi": module("pnbc_mpi", ["use pnbc"], parallel, known),
        "pnbc_epma": module("pnbc_epma", ["use pnbc"], headers.read([FOLDER / "epma.h"]), known),
    }


def main(check: bool) -> int:
    for name, text in modules().items():
        path = FOLDER / f"{name}.f90"
        if not check:
            path.write_text(text, encoding="utf-8")
        elif (found := path.read_text(encoding="utf-8")) != text:
            difference = difflib.unified_diff(found.splitlines(), text.splitlines(), lineterm="")
            print(*difference, sep="\n")
            print(f"{path.name} (-) disagrees with the headers (+): run `make fortran-module`")
            return 1
        print(f"{path.name} agrees with the headers")
    return 0


if __name__ == "__main__":
    sys.exit(main("--check" in sys.argv[1:]))
