"""The pinch design method."""
