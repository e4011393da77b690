# python -m experiments.export: writes the observed pass to files. See docs/recordings.md.
defaults:
  - common
  - tracker: ekf
  - scenario: matched
  - _self_

out: null
