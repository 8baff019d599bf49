"""CSL's items as a format of file: CSL-JSON, which Zotero exports, and pandoc's CSL-YAML.

`json_reader` and `yaml_reader` find the items of a file, `item_reader` turns one into a `Work`, and
`writer` turns a work back. `markup` has the tags, such as `<i>`, that an item's text may hold.
Formatting with a CSL *style* is the job of `refer_core.csl`.
"""
