# python -m experiments.run. --help gives every key's meaning.
defaults:
  - common
  - tracker: ekf
  - scenario: matched
  - executor: serial
  - _self_

report: true
