# @package _global_
# TR-1134's third case: the real v channel has coloured noise that the model lacks.
actual:
  environment:
    v: { sigma: 1.0e-3, tau_s: 130.0 }
