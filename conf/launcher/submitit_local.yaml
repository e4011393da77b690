# @package _global_
# +launcher=submitit_local: the Slurm route, tried on this machine. Needs the extra "cluster".
defaults:
  - override /hydra/launcher: submitit_local
