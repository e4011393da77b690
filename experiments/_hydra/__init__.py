"""The only use of Hydra: what it takes to read the files and command lines that people write."""
