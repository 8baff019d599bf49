"""The formats in which each line starts with a tag, such as `AU  - Bell, Ann`.

`lines` divides a file into records of tags and values. `ris` gives the tags of RIS and of EndNote's
export their meanings, and `pubmed` does so for PubMed's.
"""
