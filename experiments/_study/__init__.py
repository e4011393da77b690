"""Runs the simulator over a design, and reports what the response depends on."""
