"""Turns the models, which are plain NumPy for one run, into kernels that advance eight at once."""
