"""Databases, their records, and the keys that name a record.

A `Database` is one file in memory. Opening it only finds where its records are; a `Record` is
parsed when its `text` or its `work` is asked for. So citing 30 works of 100,000 costs little more
than reading the file.
"""
