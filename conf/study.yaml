# python -m experiments.study: position error over a design. See docs/studies.md.
defaults:
  - common
  - tracker: ekf
  - executor: serial
  - _self_

factors:
  - { key: target.rcs_offset_db, name: rcs_db, low: -10, high: 10 }
  - { key: site.lon_deg, name: site_lon_deg, low: -62, high: -46 } # moves the pass across the sky
  - { key: radar.update_interval_s, name: interval_s, levels: [0.5, 1.0, 2.0] }
  - { key: environment.v.sigma, name: v_noise, low: 1.0e-5, high: 3.0e-4, log: true }
responses: [pe]

design: null
goal: explore
randomness: low
points: 80
replicates: 5
live_points: 12

# The shipped study tracks the middle of one pass, with the array facing it.
orbit:
  duration_s: 240
radar:
  boresight_az_deg: null
  boresight_el_deg: null
