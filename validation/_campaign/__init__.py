"""Many scored passes, combined into one verdict."""
