"""Other formats of database. Each is read into items, and items become refer records."""
