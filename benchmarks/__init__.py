"""Speed and memory, for docs/performance.md: `make bench`. Run it on an idle machine."""
