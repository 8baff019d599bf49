"""The command language, and the settings that it produces."""
