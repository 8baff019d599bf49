"""troff. Its settings are the commands in its documents."""
