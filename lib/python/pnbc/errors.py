"""The exceptions that statuses become, and the warnings."""


class Error(Exception):
    """A call of the library has failed. Its objects stay usable."""


class ArgumentError(Error, ValueError):
    """An argument, or a value from a callback, is not allowed."""


class OutOfMemoryError(Error, MemoryError):
    """A size overflows or cannot be allocated."""


class UnsupportedError(Error, NotImplementedError):
    """The call does not apply to this problem or processor."""


class NumericalError(Error, ArithmeticError):
    """A singular matrix, no convergence, or a state that is not finite."""


class ResolutionWarning(UserWarning):
    """The cells or the degree do not suit the problem, so results can be far off."""


class ToleranceWarning(ResolutionWarning):
    """`converge` has reached a limit before its tolerance. Its errors tell how far it came."""
