"""Delimited text as a `Table`.

`labelled` makes a serial log's lines plain, `layout` finds the delimiter and the header, `preamble`
reads the lines above them, and `delimited` scans the rows. `cells` says what one cell spells.
`sketch` hands lines that make no table to the monitor's decoder.
"""
