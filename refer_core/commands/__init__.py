"""The command language, and the settings that it produces.

`interpreter` splits text into commands, and runs them. Most are rows of a table, and return new
`Settings`, so a list can keep the settings under which it began. The text `sort A+; reverse A1`
changes the fields `sort`, `accumulate` and `reverse`.
"""
