r"""The LaTeX inside a BibTeX field, and inside a formula in any format.

`reader` turns `\emph{Rana}` into styled text, after expanding the `macros` that the
file defines. `tables` says what each built-in command prints, and goes the other way too.
"""
