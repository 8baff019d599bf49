"""`lazy_regex`: `re.compile` for a module's constants, put off until a pattern is first used.

The modules of one run define over a hundred patterns, and a paper uses about half of them. To a
type checker, the result is an ordinary `re.Pattern`.
"""

import re
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    lazy_regex = re.compile
else:

    class lazy_regex:  # noqa: N801 - it is called as a function
        """A pattern that is compiled when one of its methods is first asked for."""

        def __init__(self, pattern, flags=0):
            self._arguments = pattern, flags

        def __getattr__(self, name):
            value = getattr(re.compile(*self._arguments), name)
            setattr(self, name, value)  # So the next use does not come here.
            return value
