"""Validation levels, after *Elements of a Mathematical Framework for Model Validation Levels*."""
