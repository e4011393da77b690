_target_: radar_sim.FilterPyUKF
process_noise: 0.0 # m²/s³
variance_scale: 1.0
j2: true
