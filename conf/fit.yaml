# python -m experiments.fit: fits a radar's errors to its passes. See docs/noise-model.md.
defaults:
  - common
  - tracker: ekf
  - scenario/recorded
  - executor: serial
  - _self_

recordings: ???
recording: null # set for each of them in turn
leave_one_out: false
n_mc: 199
