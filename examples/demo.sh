#!/bin/sh
# What `make demo` runs: sound rules pass, and one changed rule is caught. Any other outcome fails.
set -eu
usage="usage: demo.sh QUALCHECK SOUND.rules CHANGED.rules FOLDER"
qualcheck=${1:?$usage} sound=${2:?$usage} changed=${3:?$usage}
mkdir -p "${4:?$usage}"
# A new folder each time, or the last demo's counterexample would be replayed and not found.
out=$(mktemp -d "$4/XXXX")

fail() {
    echo "The demo failed: $1" >&2
    exit 1
}

expect() {
    wanted=$1 status=0
    shift
    printf '$ qualcheck %s\n' "$*"
    "$qualcheck" "$@" || status=$?
    [ "$status" = "$wanted" ] || fail "qualcheck $1 exited with $status, not $wanted"
}

printf '== 1. Sound rules pass\n\n'
expect 0 fuzz "$sound" --programs 1000 --seed 1 --out "$out/sound"

printf '\n== 2. Change one rule\n\n$ cat %s\n' "$changed"
cat "$changed"

printf '\n== 3. A small, well-typed program now goes wrong\n\n'
expect 1 fuzz "$changed" --first --programs 20000 --seed 1 --out "$out/changed"
set -- "$out"/changed/findings/*.qc
[ -f "$1" ] || fail "no counterexample was saved"

printf '\n== 4. The sound rules refuse that program\n\n'
expect 1 check "$1" --rules "$sound"

report=$out/changed/report.html
[ -s "$report" ] || fail "no report was written"
printf '\n== 5. The report has its derivation, and its run step by step\n\n%s\n' "$report"
