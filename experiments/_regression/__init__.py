"""Reruns a stored baseline on the same random numbers, and says what moved."""
