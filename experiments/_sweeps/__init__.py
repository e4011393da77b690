"""Reads a finished or broken sweep, and shows it at a glance."""
