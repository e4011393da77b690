"""Measures the verdict's two risks by simulation."""
