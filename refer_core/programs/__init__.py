"""The command-line programs: the only part of the package that prints or exits."""
