"""Mass exchange and material recycle."""
