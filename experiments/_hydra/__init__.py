"""What it takes to make Hydra read the files and the command lines that people write."""
