"""A contract for import-linter, whose own wildcards cannot match the start of a name."""

from importlinter import Contract, ContractCheck, output

PACKAGES = "radar_sim", "validation", "experiments"


class PrivateNames(Contract):
    """No module whose path has a leading underscore is imported from another package."""

    def check(self, graph, verbose):
        found = [
            f"{importer} imports {module}"
            for module in graph.modules
            if module.split(".")[0] in PACKAGES and "._" in module
            for importer in graph.find_modules_that_directly_import(module)
            if importer.split(".")[0] != module.split(".")[0]
        ]
        return ContractCheck(kept=not found, metadata={"found": sorted(found)})

    def render_broken_contract(self, check):
        for line in check.metadata["found"]:
            output.print_error(line)
