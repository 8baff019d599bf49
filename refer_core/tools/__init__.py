"""The tools that keep a library and its citations right: `refer-db`'s, and the editor's."""
