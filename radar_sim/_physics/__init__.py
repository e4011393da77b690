"""Frames, gravity and the radar's coordinates, shared by the truth, trackers and metrics."""
