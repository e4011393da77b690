import os
import platform

from benchmarks import commands, steps
from validation.report._page import Page, Section, Toned
from validation.report._terminal import show

if __name__ == "__main__":
    machine = f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"
    for measure in steps.simulation, steps.scoring, commands.measure:
        table = measure()
        show(Page("", Toned(table.caption, "plain"), [], [Section("", [table])]))
    print(machine)
