"""A small database for the tests of the front ends."""

DATABASE = r"""%A Ann Bell
%T Alpha Waves
%J Water
%P 1\-9
%D 1980

%A Ann Bell
%T Bridges
%I Stone Press
%D 1980

%A Al Aho
%A Bo Cole
%A Cy Dunn
%T Compilers
%I Stone Press
%D 1986
%K dragon

%A Di M\(:uller
%T Dams
%R TR 7
%D 1999
%U https://example.org/dams?a=1&b=2
"""
ALPHA = "Ann Bell, “Alpha Waves,” Water, pp.\xa01–9 (1980)."
BRIDGES = "Ann Bell, Bridges, Stone Press (1980)."
COMPILERS = "Al Aho, Bo Cole, and Cy Dunn, Compilers, Stone Press (1986)."

HOSTILE = r"""%A Ann <b>Bell</b>
%T <script>x</script> & *y* `z` $a_b$ \e# %{ ]
%D 1980
%U javascript:alert(1)
%O javascript:alert(2) https://example.org/"><i>
"""
