"""Runs a search to its end: threads or a cluster, limits, checkpoints and statistics."""
