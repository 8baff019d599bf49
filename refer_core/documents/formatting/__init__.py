"""Turning the plans into marks and entries.

`interface` says what a formatter does. There are two: `refer_formatter` for the bundled styles, and
`csl_formatter` for CSL. `formatters` gives each plan one of them. Then `listing` makes the
entries of each list, and `marks` makes the mark of each group from its formatters' clusters.
"""
