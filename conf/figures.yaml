# python -m experiments.figures: the counterparts of TR-1134's 13 figures.
defaults:
  - common
  - tracker: ekf
  - _self_
