"""The tools that keep a library right, for `refer-db`. No build enters here."""
