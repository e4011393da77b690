"""Scores an ensemble against one observation. `score.py` shows how the parts fit."""
