# python -m experiments.regress: reruns stored baselines and compares. See docs/regression.md.
defaults:
  - common
  - tracker: ekf
  - scenario: matched
  - _self_

baseline: null # a directory; null is the project's own, tests/baselines
name: null # one case in it; null is the scenario given, or else every case
update: false # true stores what is rerun as the new baseline
accept_no_worse: false # true exits 0 for a tracker change that is no worse
