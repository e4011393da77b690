# @package _global_
# +launcher=slurm: a sweep as a Slurm job array. Needs the extra "cluster" and a shared disk.
defaults:
  - override /hydra/launcher: submitit_slurm

hydra:
  launcher:
    timeout_min: 60
    cpus_per_task: 2
    mem_gb: 2
    array_parallelism: 64
