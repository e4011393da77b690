# @package _global_
# A real pass. The ensemble is simulated on its truth, at its times. See docs/recordings.md.
recording: ???
truth: null
track: null
pass: null
satellite: null
sensor: null
since: null
until: null
pass_gap_s: null
time_tag: target
sites: null
site: # must be given, unless sites is: the default site would be silently wrong
  lat_deg: null
  lon_deg: null
  height_m: null
radar: # null faces the pass
  boresight_az_deg: null
  boresight_el_deg: null
table: # only for what a file leaves ambiguous; see docs/tables.md
  columns: {}
  date_order: null
  decimal: null
  encoding: null
  sheet: null
  missing: null
