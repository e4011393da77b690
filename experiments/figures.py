"""Redraws the counterparts of TR-1134's 13 figures."""

from pathlib import Path

from experiments._app import launch
from experiments._config import Config
from experiments._configured import experiment_of, refuse_unknown_keys


def main(config: Config, directory: Path) -> int:
    from experiments._figures import paper_figures

    refuse_unknown_keys(config)
    print(f"Results: {paper_figures(experiment_of(config)).save(directory)} and figures/")
    return 0


if __name__ == "__main__":
    launch("figures")
