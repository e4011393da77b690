# python -m experiments.calibrate: measures both risks by simulation. See docs/calibration.md.
defaults:
  - common
  - tracker: ekf
  - scenario: matched
  - executor: processes
  - _self_

n_mc: 199
other_n_mc: [10]
trials: 100
power_trials: 20
metrics: null
pairs: false
sizes:
  rcs_db: [0.1, 0.2, 0.3, 0.5, 1.0] # observed RCS this much higher
  v_noise: [0.1, 0.2, 0.3, 0.5, 1.0] # coloured noise, in multiples of the thermal rms
  padding: [1.001, 1.003, 1.01, 1.1, 1.5] # simulated noise this many times too large
  u_noise: []
  range_noise: []
  reference_range_percent: []
  process_noise: [] # added to the observed run's tracker, m²/s³
  rcs_spread: []
  unreported_noise: []
  v_bias: []
  v_sway: []
  clock_ms: []
  troposphere: []
  rcs_tau_s: []
  tumble_db: []
  missed_percent: []
  dropped_percent: []
  track_lost_percent: []
  uv_correlation: []
  uniform_noise: []
  outlier_percent: []
  range_rounding: []
  stale_variance: []
  late_track: []
