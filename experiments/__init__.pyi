from ._calibration.risks import Risks, measure_risks
from ._campaign.conduct import score_passes
from ._campaign.result import ScoredPasses
from ._executors import Executor
from ._experiment import Experiment
from ._export import export_pass
from ._figures import PaperFigures, paper_figures
from ._fitting.fit import fit_noise
from ._fitting.result import NoiseFit
from ._noise_model import read_noise_model
from ._overridden import configure
from ._recorded.read import read_passes, read_recording, read_sites
from ._regression.result import Regression
from ._regression.suite import assert_unchanged, check_baselines, store_baselines
from ._study.conduct import run_study
from ._study.result import Study
from ._sweeps.summary import Sweep, read_sweep

__all__ = [
    "Executor",
    "Experiment",
    "NoiseFit",
    "PaperFigures",
    "Regression",
    "Risks",
    "ScoredPasses",
    "Study",
    "Sweep",
    "assert_unchanged",
    "check_baselines",
    "configure",
    "export_pass",
    "fit_noise",
    "measure_risks",
    "paper_figures",
    "read_noise_model",
    "read_passes",
    "read_recording",
    "read_sites",
    "read_sweep",
    "run_study",
    "score_passes",
    "store_baselines",
]
