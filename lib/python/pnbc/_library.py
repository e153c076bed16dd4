"""Calling the C library: arguments, statuses, callbacks, and the life of handles."""

from __future__ import annotations

import copy
import functools
import itertools
import re
import sys
import threading
import weakref
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from types import MethodType, TracebackType
from typing import Any, Callable, Generic, Hashable, Iterable, Iterator, Optional, TypeVar

import cffi
import numpy as np

from . import errors

ffi: Any = cffi.FFI()
# The text of each C function's parameters, since cffi forgets `const`.
_declared: dict[str, str] = {}
# The library of each function that is not libpnbc's.
_add_ons: dict[str, Any] = {}
_SUFFIX = ".1.dylib" if sys.platform == "darwin" else ".so"


def _open(library: str, declarations: str) -> Any:
    text = Path(__file__).with_name(declarations).read_text(encoding="utf-8")
    opened = ffi.dlopen(str(Path(__file__).with_name(library + _SUFFIX)))
    ffi.cdef(text)
    _declared.update(re.findall(r" (\w+)\((.*)\);", text))
    return opened


def open_add_on(library: str, declarations: str) -> Any:
    """Opens another library of this package, so that `call` finds its functions."""
    before = set(_declared)
    opened = _open(library, declarations)
    _add_ons.update(dict.fromkeys(set(_declared) - before, opened))
    return opened


lib: Any = _open("libpnbc", "declarations.h")

Pointer = Any
Function = Callable[..., None]
AnyHandle = TypeVar("AnyHandle", bound="Handle")
Value = TypeVar("Value")

_EXCEPTIONS = {
    1: errors.ArgumentError,
    2: errors.OutOfMemoryError,
    4: errors.UnsupportedError,
    5: errors.NumericalError,
}
_DTYPES = {
    ffi.typeof("double *"): np.dtype(np.float64),
    ffi.typeof("int64_t *"): np.dtype(np.int64),
    ffi.typeof("int *"): np.dtype(np.intc),
}
_NO_QUERY = re.compile(r"_(set|add|clear)_|_(advance|solve|resume|differentiate)")


class _Frame:
    """A call that is under way. Its callbacks can make further calls."""

    def __init__(self, outer: Optional[_Frame], handles: list[Exclusive]) -> None:
        self.outer = outer
        self.handles = handles
        self.in_progress_callback = False
        self.failures: list[BaseException] = []


class _Thread(threading.local):
    frame: _Frame = _Frame(None, [])


_thread = _Thread()


class Callback:
    """A Python function for the library to call, as `function(*first, *C arguments but user)`.

    Keep it for as long as the library can call it. An exception in it makes the library's call
    fail, and is then raised from that call. A `progress` callback may query the objects in use.
    """

    # `user` is a number in this table and no address, so a callback that is gone cannot crash.
    _alive: weakref.WeakValueDictionary[Pointer, Callback] = weakref.WeakValueDictionary()
    _numbers = itertools.count(1)

    def __init__(self, function: Callable[..., object], *first: object, progress: bool = False):
        self._function = functools.partial(function, *first)
        self._progress = progress
        self._user = ffi.cast("void *", next(self._numbers))
        self._alive[self._user] = self

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(Callback, progress=self._progress), (self._function,)


_shared: weakref.WeakValueDictionary[Hashable, Callback] = weakref.WeakValueDictionary()


def shared_callback(adapter: Callable[..., object], function: object, *more: Hashable) -> Callback:
    """The one Callback of these arguments. The library merges sources whose `user` is the same."""
    # Each `owner.method` is a new object. The Callback keeps alive what these numbers stand for.
    parts = [function]
    if isinstance(function, MethodType):
        parts = [function.__self__, function.__func__]
    return _shared.setdefault((adapter, *map(id, parts), more), Callback(adapter, function, *more))


def _run_callback(*arguments: Pointer) -> int:
    callback = Callback._alive.get(arguments[-1])
    if callback is None:
        raise ReferenceError("the library needs a Callback that has been deleted")
    _thread.frame.in_progress_callback = callback._progress
    callback._function(*arguments[:-1])
    return 0


def _keep_failure(kind: type, error: BaseException, traceback: Optional[TracebackType]) -> None:
    """cffi calls this, so it also sees a Ctrl-C that is raised before the callback's first line."""
    _thread.frame.failures.append(error.with_traceback(traceback))


_trampolines: dict[Any, Pointer] = {}


def _trampoline(ctype: Any) -> Pointer:
    """The one C function of this type. If two threads make it at once, both get the first."""
    if ctype not in _trampolines:
        made = ffi.callback(ctype, _run_callback, error=1, onerror=_keep_failure)
        _trampolines.setdefault(ctype, made)
    return _trampolines[ctype]


def _c_function(name: str) -> Any:
    return getattr(_add_ons.get(name, lib), name)


@functools.lru_cache(maxsize=None)
def _parameters(name: str) -> tuple[Any, ...]:
    return tuple(ffi.typeof(_c_function(name)).args)


@functools.lru_cache(maxsize=None)
def _outputs(name: str) -> tuple[Optional[str], ...]:
    """For each parameter, its name if the function may write through it."""
    texts = _declared[name].split(", ")
    return tuple(
        text.split("*")[-1] if "*" in text and not text.startswith("const ") else None
        for text in texts
    )


def real(name: str, value: Any) -> Any:
    """A number that is to become a double. `float` and cffi would drop an imaginary part."""
    if isinstance(value, (float, int)) or not np.iscomplexobj(value):
        return value
    if type(value) is complex or np.any(np.imag(value)):
        raise TypeError(f"{name} must be real, not {value}")
    return np.real(value)


def _convert(name: str, ctype: Any, output: Optional[str], value: Any) -> Any:
    if ctype.kind == "primitive":
        value = real(f"each number for {name}", value)
        if ctype.cname != "double" and (
            isinstance(value, (float, np.floating)) or hasattr(value, "__int__") and value % 1
        ):
            raise TypeError(f"{name} needs an integer, not {value}")
        return value
    if value is None:
        return ffi.NULL
    if isinstance(value, Handle):
        return value._box[0]
    if isinstance(value, Callback):
        return _trampoline(ctype) if ctype.kind == "function" else value._user
    if isinstance(value, np.ndarray) and ctype in _DTYPES:
        if value.dtype != _DTYPES[ctype] or not (value.flags.c_contiguous and value.flags.aligned):
            raise TypeError(f"{name} needs a contiguous array of {_DTYPES[ctype]}")
        if output and not value.flags.writeable:
            raise errors.ArgumentError(f"{name} writes into {output}, but that array is read-only")
        return ffi.from_buffer(ctype, value)
    if isinstance(value, (list, tuple)) and ctype in _DTYPES:
        return [_convert(name, ctype.item, None, entry) for entry in value]
    if output and isinstance(value, bytes) and ctype.item.kind == "primitive":
        raise errors.ArgumentError(f"{name} writes into {output}, but bytes are read-only")
    return value


@contextmanager
def locked(*handles: Exclusive) -> Iterator[None]:
    """Keeps other threads from these objects, for work that takes several calls.

    Name all that those calls use, since a lock of lower rank must not be taken later.
    """
    with ExitStack() as locks:
        for handle in _by_rank(handles):
            locks.enter_context(handle._lock)
        yield


def _by_rank(handles: Iterable[Exclusive]) -> list[Exclusive]:
    return sorted(handles, key=lambda handle: (handle._rank, id(handle)))


def _refuse_reentry(name: str, frame: _Frame) -> None:
    outer = frame.outer
    while outer:
        shared = [handle for handle in frame.handles if handle in outer.handles]
        if shared and (not outer.in_progress_callback or _NO_QUERY.search(name)):
            raise errors.ArgumentError(
                f"the {type(shared[0]).__name__} is in use: a progress callback may only query it, "
                "and other callbacks must leave it alone"
            )
        outer = outer.outer


def call(name: str, *arguments: Any, results: Optional[list[Any]] = None) -> Any:
    """Calls a C function, without the interpreter's lock, and raises what went wrong.

    The empty list `results` gets what the function returns, even if Ctrl-C is raised right after.
    """
    results = [] if results is None else results
    parameters = zip(_parameters(name), _outputs(name), arguments)
    converted = [_convert(name, *parameter) for parameter in parameters]
    outer = _thread.frame
    handles = [argument for argument in arguments if isinstance(argument, Exclusive)]
    frame = _Frame(outer, _by_rank(handles))
    _refuse_reentry(name, frame)
    with ExitStack() as locks:
        for handle in frame.handles:
            locks.enter_context(handle._lock)
        try:
            _thread.frame = frame
            # No bytecode runs between the return and the append, so no signal handler can.
            results.extend(itertools.starmap(_c_function(name), [converted]))
        finally:
            _thread.frame = outer
    if frame.failures:
        del frame.failures[1:]
        raise frame.failures.pop()
    (returned,) = results
    if isinstance(returned, int) and returned != 0:
        message = ffi.string(lib.pnbc_last_error()).decode(errors="replace")
        raise _EXCEPTIONS.get(returned, errors.Error)(message)
    return returned


def query(function: Function, *inputs: Any) -> Any:
    """Calls a function whose remaining arguments each receive a number, and returns those."""
    outputs = [ffi.new(ctype) for ctype in _parameters(function.__name__)[len(inputs):]]
    function(*inputs, *outputs)
    return outputs[0][0] if len(outputs) == 1 else tuple(output[0] for output in outputs)


class Handle:
    """Owns what a create function makes: `Handle(capi.pnbc_basis_create, 7)`.

    The last argument, which receives the handle, is left out. The calls that built it are kept as
    its recipe. That keeps their callbacks alive, and lets `pickle` and `copy` build it again.
    """

    def __init__(self, create: Function, *arguments: Any) -> None:
        box = ffi.new(_parameters(create.__name__)[-1])
        kind = ffi.typeof(box).item.item.cname.split()[-1]
        self._destroy, self._null = _c_function(f"{kind}_destroy"), ffi.NULL
        self._box = box
        self._recipe: dict[Hashable, tuple[Function, tuple[Any, ...]]] = {}
        create(*arguments, box)
        self._recipe["create"] = create, arguments

    @classmethod
    def _create(cls: type[AnyHandle], create: Function, *arguments: Any) -> AnyHandle:
        made = cls.__new__(cls)
        Handle.__init__(made, create, *arguments)
        return made

    def _set(self, function: Function, *arguments: Any, key: Hashable = None) -> None:
        """Calls a setter. In the recipe it replaces the one with its key, by default its name."""
        key = key or function.__name__

        def record() -> None:
            self._recipe.pop(key, None)
            self._recipe[key] = function, arguments

        self._change(record, function, *arguments)

    def _change(self, record: Callable[[], None], function: Function, *arguments: Any) -> None:
        """Calls a setter and, if it succeeds, `record`, which Ctrl-C can cause to run twice."""
        statuses: list[int] = []
        try:
            call(function.__name__, self, *arguments, results=statuses)
            record()
        except BaseException:
            if statuses == [0]:
                record()
            raise

    def __del__(self) -> None:
        # Another finaliser may still use the object. It then gets the library's error about NULL.
        if hasattr(self, "_box"):
            pointer, self._box[0] = self._box[0], self._null
            self._destroy(pointer)

    def __getstate__(self) -> dict[str, Any]:
        local = "_box", "_destroy", "_null", "_lock"
        return {name: value for name, value in vars(self).items() if name not in local}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        (_, (create, arguments)), *setters = self._recipe.items()
        Handle.__init__(self, create, *arguments)
        for key, (function, arguments) in setters:
            self._set(function, *arguments, key=key)


class Exclusive(Handle):
    """A handle that changes. Threads take turns with it, and callbacks cannot pull it away."""

    _lock: threading.RLock
    # Locks are taken by rising rank: a response, its solver, the problem. That avoids deadlock.
    _rank = 1

    def __new__(cls, *arguments: Any, **keywords: Any) -> Any:
        made = super().__new__(cls)
        made._lock = threading.RLock()
        return made

    def _change(self, record: Callable[[], None], function: Function, *arguments: Any) -> None:
        with self._lock:
            super()._change(record, function, *arguments)

    def __getstate__(self) -> dict[str, Any]:
        with self._lock:
            return {**super().__getstate__(), "_recipe": dict(self._recipe)}


class Solver(Exclusive):
    """A handle with results of its latest run, each declared by `@result`.

    A recipe cannot bring them back, so a copy carries their values until it runs itself.
    """

    _carried: Optional[dict[str, Any]] = None

    def _work(self) -> int:
        """The steps or iterations of the latest run of this C handle."""
        raise NotImplementedError

    def __getstate__(self) -> dict[str, Any]:
        values = {}
        with self._lock:
            for name in dir(type(self)):
                if isinstance(getattr(type(self), name), result):
                    with suppress(errors.Error):
                        values[name] = getattr(self, name)
            return {**super().__getstate__(), "_carried": values}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__({"_carried": {}, **state})  # version 1.1.0 stored no results


class result(Generic[Value]):
    """A read-only property of a `Solver` that its copies keep."""

    def __init__(self, read: Callable[[Any], Value]) -> None:
        self._read = read
        self.__doc__ = read.__doc__

    def __get__(self, solver: Solver, owner: object = None) -> Value:
        if solver is None:
            return self
        name = self._read.__name__
        with solver._lock:
            if solver._carried is None or solver._work():
                return self._read(solver)
            if name not in solver._carried:
                kind = type(solver).__name__
                raise errors.ArgumentError(f"this copy of a {kind} has no {name} until it has run")
            value: Value = copy.deepcopy(solver._carried[name])
            return value

    def __set__(self, solver: Solver, value: object) -> None:
        raise AttributeError(f"{self._read.__name__} cannot be set")
