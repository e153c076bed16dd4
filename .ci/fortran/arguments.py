"""How each kind of C argument looks in Fortran."""

import re
from dataclasses import dataclass

from headers import Argument, Function, Interface

NUMBERS = {
    "double": "real(c_double)",
    "int": "integer(c_int)",
    "int64_t": "integer(c_int64_t)",
}
# States come without a length, so only their names tell them from scalars.
STATES = {"u", "v", "x", "y", "dudt"}


@dataclass(frozen=True)
class Binding:
    """One argument of a Fortran procedure, and how that procedure hands it to C."""

    dummy: str  # its declaration in the procedure
    in_c: str  # its declaration in the interface of the C function
    actual: str  # the expression that is passed
    local: tuple[str, ...] = ()  # declarations that this needs
    before: tuple[str, ...] = ()  # statements before the call
    after: tuple[str, ...] = ()


def number_type(base: str, known: Interface) -> str:
    if base not in [*NUMBERS, *known.enums]:
        raise ValueError(f"no Fortran form for the type {base}")
    return NUMBERS.get(base, NUMBERS["int"])


def is_array(argument: Argument, function: Function) -> bool:
    """An input pointer is an array. So is an output pointer that is a state or has a length."""
    later = function.arguments[function.arguments.index(argument) + 1:]
    lengths = [other for other in later if other.base == "int64_t" and not other.pointers]
    # Arrays in a row may share one length; their names are plurals.
    has_length = bool(lengths) and (lengths[0] == later[0] or argument.name.endswith("s"))
    has_states = any(other.base == "pnbc_rhs" for other in function.arguments)
    return argument.const or has_length or (has_states and argument.name in STATES)


def plain(argument: Argument, function: Function, known: Interface) -> str:
    """The declaration of a number, an array or a `user` pointer that C takes as it is."""
    if argument.base == "void":
        return f"type(c_ptr), value :: {argument.name}"
    kind = number_type(argument.base, known)
    if not argument.pointers:
        return f"{kind}, value :: {argument.name}"
    # Never intent(out): a call that fails leaves its outputs as they were.
    intent = "in" if argument.const else "inout"
    extent = argument.extent or ("*" if is_array(argument, function) else None)
    return f"{kind}, intent({intent}) :: {argument.name}" + (f"({extent})" if extent else "")


def pointer(
    name: str, declaration: str, address: str, optional: bool, kind: str = "ptr"
) -> Binding:
    """An argument that reaches C as an address, which is NULL if the argument is left out."""
    in_c = f"type(c_{kind}), value :: {name}"
    if not optional:
        return Binding(declaration, in_c, address)
    return Binding(
        declaration.replace(" ::", ", optional ::"),
        in_c,
        f"{name}_",
        local=(f"type(c_{kind}) :: {name}_",),
        before=(f"{name}_ = c_null_{kind}", f"if (present({name})) {name}_ = {address}"),
    )


def bind_handle(argument: Argument, function: Function, optional: bool) -> Binding:
    name = argument.name
    changed = f"type({argument.base}), intent(inout) :: {name}"
    if argument.pointers == 2 and argument.const:
        handles = f"type({argument.base}), intent(in) :: {name}(:)"
        return Binding(handles, f"type(c_ptr), intent(in) :: {name}(*)", f"{name}%ptr")
    if argument.pointers == 2:
        return Binding(changed, f"type(c_ptr), intent(inout) :: {name}", f"{name}%ptr")
    if function.name.endswith("_destroy"):
        forget = (f"{name}%ptr = c_null_ptr",)
        return Binding(changed, f"type(c_ptr), value :: {name}", f"{name}%ptr", after=forget)
    return pointer(name, f"type({argument.base}), intent(in) :: {name}", f"{name}%ptr", optional)


def bind_own_state(argument: Argument) -> Binding:
    """A state that the library allocates or releases is a Fortran pointer."""
    name, address = argument.name, f"{argument.name}_"
    dummy = f"real(c_double), pointer, contiguous, intent(inout) :: {name}(:)"
    local, start = f"type(c_ptr) :: {address}", f"{address} = c_null_ptr"
    if argument.pointers == 1:
        find = f"if (associated({name})) {address} = c_loc({name}(lbound({name}, 1)))"
        in_c = f"type(c_ptr), value :: {name}"
        return Binding(dummy, in_c, address, (local,), (start, find), (f"nullify ({name})",))
    point = (
        f"if (.not. c_associated({address})) return",
        f"if (pnbc_rhs_size(rhs, size_) == PNBC_OK) call c_f_pointer({address}, {name}, [size_])",
    )
    in_c = f"type(c_ptr), intent(inout) :: {name}"
    return Binding(dummy, in_c, address, (local, "integer(c_int64_t) :: size_"), (start,), point)


def allowed_null(function: Function) -> set[str]:
    """The arguments that a sentence about NULL names; all if such a sentence names none."""
    names = {argument.name for argument in function.arguments}
    allowed: set[str] = set()
    for sentence in re.split(r"\.\s", function.comment):
        if re.search(r"\bNULL\b", sentence):
            allowed |= names.intersection(re.findall(r"\w+", sentence)) or names
    return allowed


def may_be_absent(argument: Argument, function: Function, others: list[Function]) -> bool:
    """Its comment allows NULL, or cites a function that takes the same argument and does."""
    if argument == function.arguments[0] and argument.base.startswith("pnbc_"):
        return False
    rest = [other for other in others if other != function]
    return argument.name in allowed_null(function) or any(
        may_be_absent(argument, other, rest)
        for other in rest
        if f"{other.name}()" in function.comment and argument in other.arguments
    )


def bind(argument: Argument, function: Function, known: Interface) -> Binding:
    name = argument.name
    optional = may_be_absent(argument, function, known.functions)
    if argument.base in known.handles:
        return bind_handle(argument, function, optional)
    if any(argument.base == callback.name for callback in known.callbacks):
        declaration = f"procedure({argument.base}) :: {name}"
        return pointer(name, declaration, f"c_funloc({name})", optional, "funptr")
    if argument.base == "char" and argument.const:
        in_c = f"character(kind=c_char), intent(in) :: {name}(*)"
        return Binding(f"character(*), intent(in) :: {name}", in_c, f"trim({name}) // c_null_char")
    if argument.base == "void":
        return pointer(name, f"type(c_ptr), intent(in) :: {name}", name, optional=True)
    if argument.base == "double" and (argument.pointers == 2 or function.name.endswith("_destroy")):
        return bind_own_state(argument)
    if argument.pointers > 1:
        raise ValueError(f"no Fortran form for `{name}` of {function.name}")
    declaration = plain(argument, function, known)
    if argument.pointers and optional:
        return pointer(name, declaration.replace(" ::", ", target ::"), f"c_loc({name})", optional)
    return Binding(declaration.replace(", value", ", intent(in)"), declaration, name)
