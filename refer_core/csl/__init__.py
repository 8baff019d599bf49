"""The CSL processor: a style, works and citations go in, and tagged runs come out.

    Citation([Cite("knuth84", "3")])    ->    "(", "Knuth" AUTHOR, ", ", "1984" YEAR, ", p. ", ...

It follows the Citation Style Language, 1.0.2, and uses that specification's words. It starts no
program and keeps no cache. `processor` is the way in. In the order of the work:

- `elements`, `styles` and `locales` read the XML.
- `items`, `persons` and `rich_text` show a work as a style sees it. `cites`, `locators` and
  `positions` do the same for a citation.
- `rendering` compiles each rendering element to a function, with the help of `variables`, `dates`,
  `names`, `conditions` and `formatting`. The functions share a `context`, and make `output`.
- `sorting`, `disambiguation`, `citations` and `bibliography` run those functions.
- `runs` flattens the output, and mends its punctuation.
"""
