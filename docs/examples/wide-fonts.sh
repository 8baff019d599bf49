#!/bin/sh
# Make a folder of groff fonts in which Times has Central European, Greek and Cyrillic letters.
# Usage: wide-fonts.sh FOLDER, and then: groff -F FOLDER -k -Tpdf ...
# The letters come from Nimbus Roman, which Debian has in the package fonts-urw-base35.
set -eu
metrics=${METRICS:-/usr/share/fonts/type1/urw-base35}
outlines=${OUTLINES:-/usr/share/fonts/X11/Type1}
device=${DEVICE:-/usr/share/groff/current/font/devps}

mkdir -p "$1/devpdf"
cd "$1/devpdf"
cp "$device/text.enc" "$device/../devpdf/download" .
for pair in TR:Regular TI:Italic TB:Bold TBI:BoldItalic; do
    font=NimbusRoman-${pair#*:}
    afmtodit -d "$device/DESC" -e text.enc "$metrics/$font.afm" \
        "$device/generate/textmap" "${pair%:*}" 2> /dev/null
    printf '\t%s\t%s\n' "$font" "$outlines/$font.pfb" >> download
done
