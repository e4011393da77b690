_target_: radar_sim.tracking.UKF
process_noise: 0.0 # m²/s³
variance_scale: 1.0
j2: true
