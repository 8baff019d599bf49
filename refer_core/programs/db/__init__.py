"""The actions of `refer-db`. Each is a function that takes a `Command`."""
