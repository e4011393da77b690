# What every experiment shares.
defaults:
  - simulator # the defaults of radar_sim.Scenario: site, orbit, target, radar, environment
  - hydra_settings
  - _self_
  - override hydra/job_logging: none

n_mc: 10 # runs in the ensemble; 19 or more give an exact verdict at alpha 0.05
seed: 0
alpha: 0.05 # risk of rejecting a valid simulation
tau_method: acf # or psd
margins: {} # the largest acceptable sizes of the estimates: +margins.rcs_db=1
gaps: auto # or missed, unobserved: what a missing observed sample means
noise_model: null # a noise_model.yaml from experiments.fit
actual: {} # changes for the observed run alone: +actual.environment.u.sigma=5e-4
