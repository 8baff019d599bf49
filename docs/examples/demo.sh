#!/bin/sh
# One library and one command file, through troff, Sphinx and pandoc, in APA style.
# Usage: demo.sh OUTPUT-FOLDER, with refer-bridge and its dev extra on PATH.
set -eu
mkdir -p "$1"
out=$(cd "$1" && pwd)
cd "$(dirname "$0")/paper"

refer --strict paper.ms > "$out/paper.troff"
if echo .LP | groff -ms -Tutf8 > /dev/null 2>&1; then
    groff -k -ms -Tutf8 -P-cbou "$out/paper.troff" | cat -s
    if groff -k -ms -Tpdf "$out/paper.troff" > "$out/paper.pdf" 2> /dev/null; then
        echo "troff:  $out/paper.pdf"
    else
        rm -f "$out/paper.pdf"
        echo "troff:  for a PDF, install all of groff, as with 'apt-get install groff'"
    fi
else
    echo "troff:  $out/paper.troff; to format it, install groff, as with 'apt-get install groff'"
fi

sphinx-build -q -W -b html -d "$out/doctrees" . "$out/sphinx"
echo "Sphinx: $out/sphinx/index.html"

pandoc=$(command -v pandoc || python -c 'import pypandoc; print(pypandoc.get_pandoc_path())')
for kind in html docx; do
    "$pandoc" --standalone --filter pandoc-refer -M refer-strict paper.md -o "$out/pandoc.$kind"
    echo "pandoc: $out/pandoc.$kind"
done
