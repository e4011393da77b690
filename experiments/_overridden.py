"""An experiment from what one would type on the command line."""

from experiments._configured import experiment_of
from experiments._experiment import Experiment
from experiments._hydra.overrides import composed


def configure(*overrides: str) -> Experiment:
    """Make the experiment that `python -m experiments.run` would.

    Args:
        overrides: Each as on the command line.

    Returns:
        The experiment, ready to `score` or `run`.

    Example:
        >>> import experiments
        >>> experiments.configure("scenario=mismatched_env", "n_mc=39").score().diagnosis[0].cause
        'v_environment'
    """
    return experiment_of(composed("run", overrides))
