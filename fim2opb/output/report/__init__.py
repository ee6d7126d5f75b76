"""HTML: a report in one file that works offline, and a table for notebooks."""
