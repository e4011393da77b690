# python -m experiments.campaign: scores many passes and combines them. See docs/campaign.md.
defaults:
  - common
  - tracker: ekf
  - scenario/recorded
  - executor: processes
  - _self_

recordings: ???
recording: null # each of them in turn
n_mc: 199
