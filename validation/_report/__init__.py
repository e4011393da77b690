"""Reports. Every command builds a `Page`; `html.py` and `terminal.py` are the only renderers."""
