# python -m experiments.run. See every key with --help, and its meaning in docs/configuration.md.
defaults:
  - common
  - tracker: ekf
  - scenario: matched
  - executor: serial
  - _self_

report: true # false skips the figures and the HTML page
