# What every experiment shares.
defaults:
  - simulator # the defaults of radar_sim.Scenario: site, orbit, target, radar, environment
  - hydra_settings
  - _self_
  - override hydra/job_logging: none

n_mc: 10
seed: 0
alpha: 0.05
tau_method: acf
margins: {}
gaps: auto
noise_model: null
actual: {}
