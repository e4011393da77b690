"""A page as one self-contained HTML file."""

import base64
import functools
import re
from importlib.metadata import version
from pathlib import Path
from typing import Any

import validation.report._layout as _layout
from validation._files import write_atomically
from validation.report._page import Page, numeric_columns, toned
from validation.report._scripts import WithText


def as_html(page: Page, fragment: bool = False) -> str:
    """A whole document, or a `fragment` that leaves the styling to the notebook around it."""
    template = _templates().get_template("body.html" if fragment else "document.html")
    return str(template.render(page=page, version=version("radar-sim")))


@functools.cache
def _templates() -> Any:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals["layout"] = _layout
    environment.filters.update(
        toned=toned,
        numeric_columns=numeric_columns,
        kind=lambda block: type(block).__name__,
        percent=lambda share: f"{100 * min(max(share, 0), 1):.1f}%",
        as_url=_as_url,
    )
    return environment


def _as_url(png: bytes) -> str:
    kind, content = ("svg+xml", png.svg) if isinstance(png, WithText) else ("png", png)
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"


def write_report(page: Page, directory: Path) -> Path:
    """Write report.html, and each picture again under figures/ for use in slides."""
    for picture in page.pictures:
        name = re.sub(r"[^\w-]", "_", picture.name)[:100]
        write_atomically(directory / "figures" / f"{name}.png", picture.png)
    path = directory / "report.html"
    write_atomically(path, as_html(page))
    return path
