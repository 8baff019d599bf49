"""The part of the macro packages' work that the other front ends need: laying out an entry."""
