"""How a long call reports back: progress to a callback, notes to logging, problems as warnings."""

import logging
import warnings
from collections.abc import Callable, Iterable
from typing import NamedTuple


class Progress(NamedTuple):
    task: str
    unit: str
    done: int
    total: int


class Problem(NamedTuple):
    """An input that could not be used, while the others were."""

    where: str
    what: str

    def __str__(self) -> str:
        return self.what if self.what.startswith(self.where) else f"{self.where}: {self.what}"


class InputWarning(UserWarning):
    """Some input was left out of a result."""


class Listener:
    """The engine calls these on the thread that called it."""

    def __init__(self, on_progress: Callable[[Progress], object] | None = None) -> None:
        self._on_progress = on_progress

    def message(self, text: str) -> None:
        logging.getLogger("shakemill").info("%s", text)

    def progress(self, task: str, unit: str, done: int, total: int) -> None:
        if self._on_progress is not None:
            self._on_progress(Progress(task, unit, done, total))


def warn_of(pairs: Iterable[tuple[str, str]]) -> list[Problem]:
    """One warning for all the problems, pointing at the caller of the function that calls this."""
    problems = [Problem(*pair) for pair in pairs]
    shown = 5
    if problems:
        lines = [str(problem) for problem in problems[:shown]]
        if len(problems) > shown:
            lines.append(f"... and {len(problems) - shown} more")
        warnings.warn("\n".join(lines), InputWarning, stacklevel=3)
    return problems
