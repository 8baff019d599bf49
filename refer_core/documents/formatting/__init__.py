"""Turning the plans into marks and entries.

`interface` says what a formatter does. There are two: `refer_formatter` for the bundled styles, and
`csl_formatter` for CSL. `listing` makes the entries of each list, and `marks` gives each plan its
formatter and each group its mark.
"""
