"""The one way in which a result is printed, drawn and stored."""

from abc import ABC, abstractmethod
from os import PathLike
from pathlib import Path
from typing import Any, ClassVar

from validation._files import write_json
from validation.report._html import as_html, write_report
from validation.report._page import Page, Picture
from validation.report._terminal import as_text, show

RESULT_FORMAT_VERSION = 1


class Reportable(ABC):
    """A result that prints itself, draws itself in a notebook, and can be saved.

    A subclass gives `page` and `to_dict`, and names its `command`.

    Example:
        >>> import validation
        >>> plan = validation.plan(duration=450, tau=10)
        >>> print(plan.page().headline.text)
        Simulate 20 runs
        >>> plan.save("plan").name, [picture.name for picture in plan.pictures()]
        ('report.html', ['threshold', 'risk'])
    """

    command: ClassVar[str]
    file_name: ClassVar[str] = "result.json"

    @abstractmethod
    def page(self, pictures: bool = True) -> Page:
        """The report. Without `pictures` it is what a terminal shows."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """The content of the JSON file."""

    def pictures(self) -> list[Picture]:
        """The report's figures."""
        return self.page().pictures

    def save(self, directory: str | PathLike[str]) -> Path:
        """Write report.html, its figures and then the JSON file. Gives the report's path."""
        report = self._write_report(self.page(), directory)
        write_json(Path(directory, self.file_name), self._document())
        return report

    def show(self, directory: str | PathLike[str] | None = None) -> None:
        """Print it, in colour on a terminal. With a directory, save it there first."""
        report = None if directory is None else self.save(directory)
        show(self.page(pictures=False))
        if report:
            print(f"Report: {report}")

    @staticmethod
    def _write_report(page: Page, directory: str | PathLike[str]) -> Path:
        return write_report(page, Path(directory))

    def _document(self) -> dict[str, Any]:
        return {"format_version": RESULT_FORMAT_VERSION, "command": self.command, **self.to_dict()}

    def __str__(self) -> str:
        return as_text(self.page(pictures=False))

    def _repr_html_(self) -> str:
        return as_html(self.page(), fragment=True)
