# python -m experiments.fit: fits a radar's errors to its passes. See docs/noise-model.md.
defaults:
  - common
  - tracker: ekf
  - scenario/recorded
  - executor: serial
  - _self_

recordings: ??? # a list of files, or of patterns such as passes/kaena_*.csv
recording: null # set for each of them in turn
leave_one_out: false # true also scores each pass against a fit to the others
n_mc: 199 # for that
