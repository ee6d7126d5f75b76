"""Bytes: opens, unpacks and decodes a file or a folder."""
