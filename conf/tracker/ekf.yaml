_target_: radar_sim.EKF
process_noise: 0.0 # m²/s³
variance_scale: 1.0
j2: true
second_order: false
curvature_weight: 10.0
