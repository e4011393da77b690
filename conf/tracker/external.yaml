_target_: radar_sim.tracking.External
command: ??? # the program and its options; see docs/trackers.md
timeout_s: 60.0
