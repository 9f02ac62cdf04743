"""Heat integration: streams, energy targets, curves, utilities, area and cost."""
