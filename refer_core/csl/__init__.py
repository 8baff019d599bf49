"""The second formatter: any CSL style, by way of pandoc's citeproc in a subprocess.

A `Job` is one list's works and the clusters of citations that are numbered with it. `question`
writes it as a pandoc document, `citeproc` sends all the jobs of a run to one pandoc process, and
`answer` reads pandoc's elements back into styled text::

    Cluster([Cite("knuth84", suffix=", p. 3")])    ->    (Knuth, 1984, p. 3)

Nothing here but `process` is imported unless a CSL style is chosen.
"""
