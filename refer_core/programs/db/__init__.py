"""The actions of `refer-db`, one to a module. Each has a function `run` that takes a `Command`."""
