"""Tables of live and simulated results, as `compare` and `level` both need them."""
