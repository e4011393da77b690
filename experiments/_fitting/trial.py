"""Leave one out: does a pass accept the model that the other passes give, and reject its rivals?"""

from collections.abc import Sequence
from dataclasses import replace

from experiments._fitting.model import fit_errors, white_noise
from experiments._fitting.passes import RecordedPass
from validation import Verdict

MODELS = ("fitted", "white noise", "fitted × 3")


def leave_out(passes: Sequence[RecordedPass], index: int) -> dict[str, Verdict]:
    """The verdict of one pass on each of `MODELS`."""
    experiment = passes[index].experiment
    others = [p.recording for i, p in enumerate(passes) if i != index and not p.skipped]
    scenario = experiment.scenario
    fitted = replace(
        scenario, environment=fit_errors(others, scenario, intervals=False).environment
    )
    white = replace(scenario, environment=white_noise(others, scenario))
    padded = fitted.updated({"radar": {"noise_scale": 3 * scenario.radar.noise_scale}})
    return {
        # The observation is tracked with each model's own variances, so that they tell nothing.
        name: replace(experiment, scenario=model, actual=model).score().verdict
        for name, model in zip(MODELS, (fitted, white, padded), strict=True)
    }
