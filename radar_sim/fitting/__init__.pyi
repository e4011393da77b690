from ._model import ErrorFit, fit_errors, white_noise
from ._screening import loses_track, residuals

__all__ = ["ErrorFit", "fit_errors", "loses_track", "residuals", "white_noise"]
