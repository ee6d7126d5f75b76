"""Subgroups: a short list of conditions under which an outcome is unusually high or low."""
