"""Reads long tables and baskets of any size part by part, on all cores or on a cluster."""
