"""Typed columns: gives each column of a table its type, and makes items of its values."""
