#!/bin/sh
# Writes the dependencies among the Debian packages that apt knows: `package<TAB>what it depends on`.
# Each alternative of Depends and Pre-Depends is an arc, once.
set -eu
apt-cache dumpavail | awk '
    $1 == "Package:" { package = $2 }
    $1 == "Depends:" || $1 == "Pre-Depends:" {
        sub(/^[^:]*: */, "")
        count = split($0, needs, / *[,|] */)
        for (i = 1; i <= count; i++) {
            sub(/[ (:].*/, "", needs[i])
            print package "\t" needs[i]
        }
    }' | LC_ALL=C sort -u | gzip -9n >"$(dirname "$0")/debian-packages.tsv.gz"
