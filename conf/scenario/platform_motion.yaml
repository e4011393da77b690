# @package _global_
# The real radar rolls with its ship, and the model's does not. `validation spectrum` finds the line.
actual:
  environment:
    v: { sway_amplitude: 1.5e-4, sway_period_s: 8.0 }
