# It checks the whole project, since a change to a library can break a file that has not changed.
- id: refer-lint
  name: refer-db lint
  description: Check that each citation finds its work.
  entry: refer-db lint --tracked
  language: python
  pass_filenames: false
