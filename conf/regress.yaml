# python -m experiments.regress: reruns stored baselines and compares. See docs/regression.md.
defaults:
  - common
  - tracker: ekf
  - scenario: matched
  - _self_

baseline: null
name: null
update: false
accept_no_worse: false
