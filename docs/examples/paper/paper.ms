.R1
include house.refer
move-punctuation
.R2
.TL
Setting type by program
.LP
Mathematics was set by program in the 1970s
.[
kernighan cherry
.]
and references soon after.
.[
[] lesk inverted
.], section 5
Programs then became literature
.[
knuth84
.]
.[
knuth texbook
.]
with a theory to lean on.
.[
godel 1931
.]
.[
aho compilers
.]
