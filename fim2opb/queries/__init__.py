"""One package for each kind of query, and what all of them share. Start at `query.py`."""
