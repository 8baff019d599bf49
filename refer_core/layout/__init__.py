"""Laying out an entry, which in troff is usually the macro package's work.

`defaults` has the order and the fonts of each type's fields, which are those of `groff -ms`.
`details` adds the facts that the macro packages leave out, such as the edition. `entry.Layout` puts
them together and decodes the result::

    Ann Bell, Ponds, 2nd ed., Stone Press (1980). https://example.org/ponds
"""
