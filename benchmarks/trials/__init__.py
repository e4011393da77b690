"""Seeded trials of every statistical command on the kinds of data that users bring."""
