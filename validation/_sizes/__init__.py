"""How large a mismatch is, with intervals that still cover when there is one."""
