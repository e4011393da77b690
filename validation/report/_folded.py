"""Detail that the report keeps and the terminal leaves out, so that the answer comes first."""

from validation.report._page import Listing, Page, Section, Table, Toned
from validation.report._terminal import as_text


def folded(title: str, table: Table) -> Listing:
    alone = Page("", Toned("", "plain"), [], [Section("", [table])])
    return Listing(title, as_text(alone).strip("\n"))
