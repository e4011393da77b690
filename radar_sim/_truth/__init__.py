"""Where the satellite really is: element sets, propagation and the choice of a pass."""
