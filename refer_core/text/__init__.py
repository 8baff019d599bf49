"""Troff text: its letters, names and dates, and its meaning in Unicode."""
