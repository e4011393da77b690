"""`score`, its result and its report: the parts of `_scoring`, `_sizes` and `_radar` together."""
