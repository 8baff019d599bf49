"""Finding what is wrong with a library.

`mistakes` checks each record. `duplicates` finds the records that are one work, by the rule in
`same_work`. `verification` compares a work with the record of its registry. Those two both make a
`comparison` of two fingerprints.
"""
