"""Reading a project's citations with no host, for `refer-db lint`, `--cited-in` and the editor.

1. `listing` names the files of a project.
2. `setups` finds the libraries and the style of each, in `conf.py`, front matter and the like.
3. `scanning` has a scanner for each syntax. It gives each citation with its exact span.
4. `checker` looks those up, as a build would. `workspace` keeps what has been read.

Nothing of a project's is ever run, and only regular files are opened.
"""
