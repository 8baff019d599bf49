"""Finding what is wrong with a library.

`mistakes` has what one record shows by itself. `duplicates` finds the records that are one work,
and `verification` compares a work with the record of its registry. Both of those compare the
`Fingerprint` of one work with that of another, by the rules in `likeness`.
"""
