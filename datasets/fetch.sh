#!/bin/sh
# Downloads a graph of the catalogue by name, resumes a download that was cut short, and checks the counts.
# SWARMRANK, SWARMRANK_CATALOGUE and SWARMRANK_DOWNLOADS overrule the command, the catalogue and the folder.
set -eu
here=$(dirname "$0")
catalogue=${SWARMRANK_CATALOGUE:-$here/catalogue.tsv}
folder=${SWARMRANK_DOWNLOADS:-$here/downloads}
swarmrank=${SWARMRANK:-$here/../build/swarmrank}

entry=$(awk -F '\t' -v name="${1:-}" 'NR > 1 && $1 == name { print $2, $3, $5 }' "$catalogue")
if [ -z "$entry" ]; then
    echo "usage: $0 NAME, with one of: $(awk -F '\t' 'NR > 1 { printf "%s ", $1 }' "$catalogue")" >&2
    exit 2
fi
# shellcheck disable=SC2086
set -- $entry
nodes=$1 arcs=$2
shift 2

mkdir -p "$folder"
for address in "$@"; do
    file=$folder/${address##*/}
    [ -f "$file" ] && continue
    if ! curl --fail --location --silent --show-error --continue-at - --output "$file.part" "$address"; then
        echo "$address did not arrive whole; run this again to resume it, or remove $file.part to start again" >&2
        exit 1
    fi
    mv "$file.part" "$file"
done

graph=$folder/${1##*/}
found=$("$swarmrank" rank "$graph" --unweighted --iterations 0 --layout csr --top 0 --json --quiet |
    sed -n 's/.*"nodes": \([0-9]*\), "arcs": \([0-9]*\).*/\1 \2/p')
if [ "$found" != "$nodes $arcs" ]; then
    echo "$graph should have $nodes nodes and $arcs arcs, and has: ${found:-none}; remove it to fetch it again" >&2
    exit 1
fi
echo "$graph"
