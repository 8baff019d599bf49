"""What each host knows: its settings, and where citations stand in its text.

A host is a system that documents are written in. Each has a folder, whose rules serve both the
build and `tools.projects`, which has no host to ask:

- `settings` turns the host's raw values into options. An adapter hands those values over, and
  `project` reads the same values from files.
- A scanner gives each citation with its span in the text as it was typed. It takes time in
  proportion to the text and never fails, since a writer is always in the middle of something.
"""
