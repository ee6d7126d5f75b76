"""Results as batches of named columns, and a writer for each format."""
