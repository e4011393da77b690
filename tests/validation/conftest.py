import pytest

from validation import score


@pytest.fixture(scope="session")
def scored():
    """Scores name -> (1 + run, time), the observation first."""

    def run(curves, **options):
        simulated = {name: values[1:] for name, values in curves.items()}
        return score(simulated, {name: values[0] for name, values in curves.items()}, **options)

    return run
