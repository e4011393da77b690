"""The one way in which a command hands over its result."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from validation._files import write_json
from validation._report.html import write_report
from validation._report.page import Page
from validation._report.terminal import show

RESULT_FORMAT_VERSION = 1


def publish(
    command: str,
    result: Mapping[str, Any],
    page: Page,
    directory: Path | None,
    file_name: str = "result.json",
    brief: bool = False,
) -> None:
    """If there is a directory, write the report and then the result. Show the page or its top."""
    if directory is not None:
        report = write_report(page, directory)
        header = {"format_version": RESULT_FORMAT_VERSION, "command": command}
        write_json(directory / file_name, {**header, **result})
    show(replace(page, sections=()) if brief else page)
    if directory is not None:
        print(f"Report: {report}")
