"""The words and the alphabet of each language that the bundled styles know.

Under `language de`, two authors are `Moos und Ried` and pages are `S. 3–9`. Under `language sv`,
Åberg sorts after Zorn. A CSL style takes its words from its locale.
"""
