"""Model–test–model: fits the radar's error model to recorded passes, and tests it on them."""
