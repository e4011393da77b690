"""Shows a benchmark's table."""

from validation.report import Page, Section, Table, Toned
from validation.report._terminal import show


def print_table(table: Table) -> None:
    show(Page("", Toned(table.caption, "plain"), [], [Section("", [table])]))
