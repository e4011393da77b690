import os
import platform

from benchmarks import commands, steps
from benchmarks.printing import print_table

if __name__ == "__main__":
    machine = f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"
    for measure in steps.simulation, steps.scoring, commands.report_cost, commands.measure:
        print_table(measure())
    print(machine)
