"""The one room from which the network is reached. Only `refer-db add` and `verify` enter it.

`registry.Registry` takes identifiers and gives the registered record of each. It asks one of the
modules that are named for a service, and those ask through `client`, which keeps to the rates and
bounds each reply. Whatever comes back is untrusted, and goes through `cleaning` to become a `Work`.
"""
