"""Files and Python objects, read into a `Database`."""
