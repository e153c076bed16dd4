"""Turns the checks of warnings.h into Python's warnings, without repeating them."""

from __future__ import annotations

import inspect
import warnings
from typing import Any, Optional
from weakref import WeakKeyDictionary, WeakSet

import numpy as np

from . import capi
from ._library import Function, Handle, lib, query
from .errors import ResolutionWarning

_KINDS = range(query(capi.pnbc_warnings_kinds))


class Record:
    """What has been checked and said about a problem or a response. A copy of it starts afresh."""

    def __init__(self) -> None:
        self.said: dict[tuple[str, int], float] = {}  # the severities, by check and kind
        self.judged: Optional[tuple[int, float]] = None  # the problem's changes, and t
        self.sound = True  # that check of the problem found nothing
        self.detectors: WeakSet[Handle] = WeakSet()

    def check(self, function: Function, *arguments: Any, negative: float = 1.0) -> bool:
        """Runs a check, and returns whether it found nothing.

        A fit changes the medium often, so a warning is repeated only once it is twice as severe.
        A negative value counts only above the severity `negative`.
        """
        found, severity = Handle(capi.pnbc_warnings_create), np.zeros(1)
        function(found, *arguments)
        if not any(lib.pnbc_warnings_message(found._box[0], kind)[0] != b"\0" for kind in _KINDS):
            return True  # by bare calls, since short runs and point values are checked often
        severities = {}
        for kind in _KINDS:
            capi.pnbc_warnings_get(found, kind, severity, None)
            if severity[0] > (negative if kind == capi.PNBC_WARNING_NEGATIVE else 1):
                severities[function.__name__, kind] = float(severity[0])
        new = {key: size for key, size in severities.items() if size > 2 * self.said.get(key, 0)}
        if new:
            message = "\n".join(capi.pnbc_warnings_message(found, kind) for _, kind in new)
            warnings.warn(message, ResolutionWarning, stacklevel=_callers_level())
            self.said.update(new)
        return not severities


_records: WeakKeyDictionary[Handle, Record] = WeakKeyDictionary()


def record_of(owner: Handle) -> Record:
    return _records.get(owner) or _records.setdefault(owner, Record())


def _callers_level() -> int:
    """The `stacklevel` at which a warning names the first line outside this package."""
    frame, level = inspect.currentframe(), 0
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    return level
