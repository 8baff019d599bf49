"""The model of a work, and refer's fields as a view of it.

A `Work` holds all that a database says about a book, an article or the like, under CSL's names.
refer's one-letter fields show the part of it that troff's macro packages know::

    @book{k, author = {van Oak, Jan}, title = {Ponds}, translator = {Bell, Ann}}

is a work with the roles "author" and "translator", and its record is::

    %A Jan van Oak
    %T Ponds
    %L k

A record in refer's own format goes the other way: it stays as it was typed, and gives a `Work` when
one is needed.
"""
