#!/usr/bin/env bash
# Check that what users compiled against a release runs on the working tree without a rebuild:
# the release's own Cython and C examples, and numba functions cached under it.
#
#     tools/check_release.sh COMMIT
#
# Needs the extra `dev`, and no editable install of moshbrac. RELEASE_SITE and CURRENT_SITE may
# name directories that already hold the two builds.
set -euo pipefail
commit=${1:?usage: tools/check_release.sh COMMIT}
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

install() { python -m pip install --quiet --no-build-isolation --no-deps --target "$@"; }
mkdir source && git -C "$root" archive "$commit" | tar x -C source
[ -n "${RELEASE_SITE:-}" ] || install "${RELEASE_SITE:=$work/release}" ./source
[ -n "${CURRENT_SITE:-}" ] || install "${CURRENT_SITE:=$work/current}" "$root"
PYTHONPATH=$RELEASE_SITE install consumers source/examples/{cython,c}_consumer

cat >user.py <<'END'
import sys

import numba
import numpy as np

import block_trace
import bracket_traces
import moshbrac as mb
from moshbrac import numba_api as nb

site, cache_hits = sys.argv[1], int(sys.argv[2])
assert mb.__file__.startswith(site), f"{mb.__file__} hides the build in {site}"


@numba.njit(cache=True)
def from_table(table):
    return nb.lookup(table, 6, 4, 0, 0, 3, 2, 2, 4, 4)


@numba.njit(cache=True)
def computed(x):
    return (
        nb.bracket(6, 4, 0, 0, 3, 2, 2, 4, 4, 0.6, 0.8),
        nb.block(16, 4, 0.6, 0.8)[nb.state_index(6, 4, 0, 0, 4), nb.state_index(3, 2, 2, 4, 4)],
        nb.apply(16, 4, 0.6, 0.8, x)[nb.state_index(6, 4, 0, 0, 4)],
        nb.osbrac(1, 1, 4, 16, 0.6, 0.8)[4, 6, 0, 3, 2],
    )


t = mb.Transform(0.6, 0.8)
unit = (mb.states(16, 4) == [3, 2, 2, 4]).all(axis=1).astype(float)
values = [from_table(mb.Table(16, t)), *computed(unit)]
np.testing.assert_allclose(values, mb.bracket(6, 4, 0, 0, 3, 2, 2, 4, 4, t), rtol=0, atol=1e-12)
# Code cached for a Table of another layout is rightly compiled again, so only this must hit.
assert sum(computed.stats.cache_hits.values()) == cache_hits
for trace in (bracket_traces.trace, bracket_traces.trace_from_table, block_trace.trace):
    assert abs(trace(30, 4, 0.6, 0.8) - mb.block(30, 4, t).trace()) < 1e-11, trace
END
PYTHONPATH=$RELEASE_SITE:consumers python user.py "$RELEASE_SITE" 0
PYTHONPATH=$CURRENT_SITE:consumers python user.py "$CURRENT_SITE" 1
echo "Consumers compiled and cached under $commit run on the working tree."
