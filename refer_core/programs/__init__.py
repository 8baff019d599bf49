"""The command-line programs: the only part of the package that prints or exits.

Each program is a module with a `main`. It reads its options with `options`, and writes through
`refer_core.console`. Most of refer's options are short for a command: `-e` runs `accumulate`.
"""
