"""The CSL processor: a style, works and citations go in, and tagged runs come out.

    CslCitation([Cite("knuth84", "3")])   ->   "(", "Knuth" AUTHOR, ", ", "1984" YEAR, ", p. ", ...

It follows the Citation Style Language, 1.0.2, and uses that specification's words. It starts no
program and keeps no cache. `processor` is the way in. In the order of the work:

- `styles` reads the XML of a style and of its locale.
- `context` shows a work and a citation as a style sees them.
- `rendering` compiles each rendering element to a function, with the help of `variables`, `dates`,
  `names` and `formatting`. The functions make a tree of `output`.
- `disambiguation`, `citations` and `processor` run those functions.
- `runs` flattens the output, and normalises its punctuation.
"""
