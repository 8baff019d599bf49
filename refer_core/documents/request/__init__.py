"""What a front end asks, and what it gets back.

`items` are the public ways to describe a document, and `private_items` add what only our own front
ends need. `classic` makes items of `.[` citations. `results` are the marks and the entries, and
`fitting` fits a mark to the text beside it.
"""
