"""Trackers. `ekf.py` holds predict and update; `protocol.py` is what any tracker must offer."""
