_target_: radar_sim.tracking.BiasEKF
process_noise: 0.0 # m²/s³
variance_scale: 1.0
j2: true
range_bias_sigma: 5.0 # m
angle_bias_sigma: 1.0e-3
bias_tau_s: 100.0
