"""Deciding which works each list shows, and which citations are numbered together.

Nothing here knows what a mark or an entry looks like. The steps are:

1. `configuration` runs the style and the commands, and so gives each page and list its settings;
2. `finder` finds the record that each citation means;
3. `scopes` divides the citations among the lists;
4. `selection` makes a `Plan` of the works of each scope, with the help of `filters`;
5. `clusters` divides each group into the stretches that one plan's formatter writes together.
"""
