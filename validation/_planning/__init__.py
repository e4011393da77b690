"""How many runs are needed, and the figures of the method that the answer rests on."""
