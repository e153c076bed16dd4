"""The command line of the examples: options as key=value, and one line for what goes wrong."""

import argparse
import sys
import warnings
from typing import Callable, NoReturn, Optional

import pnbc


class Parser(argparse.ArgumentParser):
    def __init__(self, description: Optional[str]) -> None:
        usage = "%(prog)s [key=value ...]"
        super().__init__(description=description, usage=usage, allow_abbrev=False)

    def error(self, message: str) -> NoReturn:
        sys.exit(f"{self.prog}: {message}")

    def read(self) -> argparse.Namespace:
        return self.parse_args([w if w.startswith("-") else f"--{w}" for w in sys.argv[1:]])

    def run(self, main: Callable[[], None]) -> None:
        def one_line(message: object, *_: object, **__: object) -> str:
            return f"{self.prog}: warning: {message}\n"

        setattr(warnings, "formatwarning", one_line)
        try:
            main()
        except (OSError, pnbc.Error) as error:
            self.error(str(error))


def on_terminal() -> bool:
    """Progress is shown only there."""
    return sys.stderr.isatty()


def show(text: str) -> None:
    if on_terminal():
        print(text, end="", file=sys.stderr, flush=True)
