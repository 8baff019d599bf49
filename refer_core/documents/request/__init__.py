"""What a front end asks, and what it gets back.

`items` are the ways to describe a document, and `results` are the marks and the entries.
"""
