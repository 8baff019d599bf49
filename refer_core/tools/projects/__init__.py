"""A project's citations with no build, for `refer-db` and the editor.

`workspace` reads the documents, with the scanners and the settings of `hosts`.
`checker` looks their citations up, as a build would.

Nothing of a project's is ever run, and only regular files are opened.
"""
