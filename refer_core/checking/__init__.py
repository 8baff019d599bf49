"""Checking databases for the mistakes that people make, for `refer-db check`."""
