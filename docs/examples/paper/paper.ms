.R1
include house.refer
move-punctuation
.R2
.TL
Setting type by program
.LP
Mathematics was set by program in the 1970s
.[
kernighan1975
.]
and references soon after.
.[
[] lesk1978
.], section 5
Programs then became literature
.[
knuth1984literate
.]
.[
knuth1984texbook
.]
with a theory to lean on.
.[
godel 1931
.]
.[
aho1986
.]
