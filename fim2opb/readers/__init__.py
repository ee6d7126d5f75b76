"""Reads files and Python objects into a `Database`. The folders show the way from bytes to items.

`files/` unpack and decode. `containers/` cut the bytes into `cells/`. One of the `layouts/` says
what a row is. It has `roles/` read the columns that are no items, and `columns/` give the others
their types and items, all by the one reader of numbers and dates in `values/`. What was decided
stays in a `schema/`, which other rows can be put to.
"""
