# python -m experiments.study: position error over a design. See docs/studies.md.
defaults:
  - common
  - tracker: ekf
  - executor: serial
  - _self_

factors: # any key of the scenario or the tracker
  - { key: target.rcs_offset_db, name: rcs_db, low: -10, high: 10 }
  - { key: site.lon_deg, name: site_lon_deg, low: -62, high: -46 } # moves the pass across the sky
  - { key: radar.update_interval_s, name: interval_s, levels: [0.5, 1.0, 2.0] }
  - { key: environment.v.sigma, name: v_noise, low: 1.0e-5, high: 3.0e-4, log: true }
responses: [pe] # metrics; each run gives its level after start-up

design: null # null follows the handbook's Table 5, from these two:
goal: explore # or compare
randomness: low # or none, high
points: 80 # for the designs that do not set their own size
replicates: 5
live_points: 12 # how many live tests to propose

# The shipped study tracks the middle of one pass, with the array facing it.
orbit:
  duration_s: 240
radar:
  boresight_az_deg: null
  boresight_el_deg: null
