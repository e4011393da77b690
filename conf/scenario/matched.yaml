# @package _global_
# TR-1134's first case: the observation is one more run of the same simulation.
actual: {}
