"""A page as one self-contained HTML file."""

import base64
import re
from importlib.metadata import version
from pathlib import Path

from validation._files import write_atomically
from validation.report._page import Page, numeric_columns, toned


def as_html(page: Page, fragment: bool = False) -> str:
    """A whole document, or a `fragment` that leaves the styling to the notebook around it."""
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        toned=toned,
        numeric_columns=numeric_columns,
        kind=lambda block: type(block).__name__,
        base64=lambda content: base64.b64encode(content).decode(),
    )
    template = environment.get_template("body.html" if fragment else "document.html")
    return template.render(page=page, version=version("radar-sim"))


def write_report(page: Page, directory: Path) -> Path:
    """Write report.html, and each picture again under figures/ for use in slides."""
    for picture in page.pictures:
        name = re.sub(r"[^\w-]", "_", picture.name)[:100]
        write_atomically(directory / "figures" / f"{name}.png", picture.png)
    path = directory / "report.html"
    write_atomically(path, as_html(page))
    return path
