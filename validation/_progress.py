"""Progress bars, which show only on a terminal and vanish when done."""

import contextlib
import sys
from collections.abc import Callable, Iterator, Mapping

import numpy as np


@contextlib.contextmanager
def progress(description: str, total: int) -> Iterator[Callable[[int], None]]:
    """Show a progress bar, if there is a terminal.

    Args:
        description: What is being done.
        total: How much there is to do.

    Returns:
        A context that gives a function to call with the amount just done.

    Example:
        >>> from validation.commands import progress
        >>> with progress("Simulating", 10) as advance:
        ...     advance(10)
    """
    if not sys.stderr.isatty():
        yield lambda amount: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(description, total=total)
        yield lambda amount: bar.advance(task, amount)


class Watched(Mapping[str, np.ndarray]):
    """A mapping that reports each value that is read."""

    def __init__(self, values: Mapping[str, np.ndarray], advance: Callable[[int], None]) -> None:
        self._values, self._advance = values, advance

    def __getitem__(self, name: str) -> np.ndarray:
        self._advance(1)
        return self._values[name]

    def __contains__(self, name: object) -> bool:
        return name in self._values

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)
