# @package _global_
# +launcher=joblib: a sweep's jobs side by side on this machine. Needs the extra "cluster".
defaults:
  - override /hydra/launcher: joblib

hydra:
  launcher:
    n_jobs: -1
