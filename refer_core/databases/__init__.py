"""Database files, their records, and the fields of a record."""
