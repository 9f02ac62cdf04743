"""The fewest hot-cold matches at the least utility cost."""
