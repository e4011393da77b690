format_version: 2
environment:
  range:
    sigma: 0.0
    tau_s: 130.0
    mean: 0.0
    sway_amplitude: 0.0
    sway_period_s: 8.0
    bias_sigma: 0.0
    drift_sigma: 0.0
    thermal_gain: 1.074481503142017
    range_exponent: 0.0
    thermal_exponent: 0.0
    level_spread: 0.0
    tau_spread: 0.0
    burst_odds: 0.0
    burst_s: 1.0
    start_odds: 0.0
    secant_exponent: 0.0
    smoothing: 0.0
    sigma_spread: 0.0
    time_step_s: 0.0
    time_step_period_s: null
  u:
    sigma: 0.0013729295823731835
    tau_s: 3.6587276739717716
    mean: 0.0
    sway_amplitude: 0.0
    sway_period_s: 8.0
    bias_sigma: 0.0
    drift_sigma: 0.0
    thermal_gain: 0.0
    range_exponent: 0.0
    thermal_exponent: 0.0
    level_spread: 0.0
    tau_spread: 0.0
    burst_odds: 0.0
    burst_s: 1.0
    start_odds: 0.0
    secant_exponent: 1.0
    smoothing: 0.0
    sigma_spread: 0.0
    time_step_s: 0.0
    time_step_period_s: null
  v:
    sigma: 0.0
    tau_s: 130.0
    mean: 0.0
    sway_amplitude: 0.0
    sway_period_s: 8.0
    bias_sigma: 0.0
    drift_sigma: 0.0
    thermal_gain: 1.0361937162626504
    range_exponent: 0.0
    thermal_exponent: 0.0
    level_spread: 0.0
    tau_spread: 0.0
    burst_odds: 0.0
    burst_s: 1.0
    start_odds: 0.0
    secant_exponent: 0.0
    smoothing: 0.0
    sigma_spread: 0.0
    time_step_s: 0.0
    time_step_period_s: null
  range_rate:
    sigma: 0.0
    tau_s: 130.0
    mean: 0.0
    sway_amplitude: 0.0
    sway_period_s: 8.0
    bias_sigma: 0.0
    drift_sigma: 0.0
    thermal_gain: 2.001934229834256
    range_exponent: 0.0
    thermal_exponent: 0.0
    level_spread: 0.0
    tau_spread: 0.0
    burst_odds: 0.0
    burst_s: 1.0
    start_odds: 0.0
    secant_exponent: 0.0
    smoothing: 0.0
    sigma_spread: 0.0
    time_step_s: 0.0
    time_step_period_s: null
  troposphere: false
  clock_offset_s: 0.0
  nominal_range_m: 1180000.0
  fitted_passes: 3
radar:
  kind: dish
  doppler: true
  reference_range_m: 10000000.0
  range:
    resolution: 150.0
    floor: 10.0
  u:
    resolution: 0.01
    floor: 0.0001
  v:
    resolution: 0.01
    floor: 0.0001
  range_rate:
    resolution: 15.0
    floor: 1.0
  noise_scale: 1.0
  pulses: 1
  scan_loss_exponent: 0.0
  range_step_m: 0.0
target:
  rcs_mean_m2: 1.0274283994672098
  rcs_std_m2: 0.3
  rcs_offset_db: 0.0
  fluctuation: swerling1
  rcs_tau_s: 0.0
  tumble_db: 0.0
  tumble_period_s: 10.0
fit:
  site:
    lat_deg: 42.62
    lon_deg: -71.49
    height_m: 120.0
  passes:
  - day0
  - day1
  - day2
  flagged: {}
  estimates:
    target:
      rcs_mean_m2:
        value: 1.0274283994672098
        low: 0.9266079753977382
        high: 1.1392186815342717
    radar:
      reference_range_m:
        value: 10000000.0
        low: 10000000.0
        high: 10000000.0
    range:
      thermal_gain:
        value: 1.074481503142017
        low: 0.9936502227317614
        high: 1.1618882320786146
    u:
      sigma:
        value: 0.0013729295823731835
        low: 0.0011851408136948165
        high: 0.0015904739895666023
      tau_s:
        value: 3.6587276739717716
        low: 2.6163221249979647
        high: 5.116452620411678
    v:
      thermal_gain:
        value: 1.0361937162626504
        low: 0.9677351389647842
        high: 1.1094951236045523
    range_rate:
      thermal_gain:
        value: 2.001934229834256
        low: 1.8678541678883414
        high: 2.1456389526988247
