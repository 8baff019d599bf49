"""The language server. `server` speaks the protocol, and `requests` has the answers.

All that is known of a project comes from `projects`. Only this package imports pygls, which is slow
to import and is in an extra.
"""
