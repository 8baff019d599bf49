"""`NamedTuple`, without importing `typing` at run time.

`typing` and `dataclasses` each take longer to import than a paper takes to process. Type checkers
see the real class; a running program gets the same tuples from `collections`.
"""

TYPE_CHECKING = False

if TYPE_CHECKING:
    from typing import NamedTuple as NamedTuple  # noqa: PLC0414 - the spelling of a re-export
else:
    from collections import namedtuple

    class _TupleMaker(type):
        def __new__(cls, name, bases, body):
            if not bases:
                return super().__new__(cls, name, bases, body)
            # Before Python 3.14, and under `from __future__ import annotations` after it.
            fields = body["__annotations__"]
            defaults = [body.pop(field) for field in fields if field in body]
            made = namedtuple(name, fields, defaults=defaults, module=body["__module__"])
            for key, value in body.items():
                setattr(made, key, value)
            return made

    class NamedTuple(metaclass=_TupleMaker):
        """Subclass this as you would `typing.NamedTuple`."""
