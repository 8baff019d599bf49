r"""Troff text: its letters, names and dates, and its meaning in Unicode.

A field of a record is troff, in which `\('e` and `é` are one letter. `letters`, `names` and
`dates` work on it and keep its spelling; `decode` turns it into Unicode::

    M\(:uller, \fIRana\fP    ->    [Run("Müller, "), Run("Rana", ("italic",))]
"""
