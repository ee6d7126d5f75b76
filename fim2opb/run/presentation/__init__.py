"""What becomes of the results: Python objects, files, counts and statistics."""
