from dataclasses import replace

import numpy as np
from hypothesis import given, strategies as st

import tieline
from tieline.core.matching.evidence import without_known


@given(st.integers(0, 10**6), st.sampled_from([0.0, 0.05, 0.5]))
def test_only_features_that_are_known_and_right_are_left_out_of_a_second_search(seed, noise):
    random = np.random.default_rng(seed)
    source = 100 * np.indices((6, 5)).reshape(2, -1).T + random.uniform(0, 40, (30, 2))
    target = np.add(source, (5e5, 5e6))
    ends = [slice(row, row + 1 + row % 2) for row in range(29)]
    found = tieline.ControlSet(
        [
            tieline.Feature(str(row), source[at] + random.normal(0, noise, 2), target[at])
            for row, at in enumerate(ends)
        ]
    )
    point, line, rough = found.features[:3]
    known = [
        point,
        replace(line, source=line.source[::-1], target=line.target[::-1]),
        replace(rough, source=np.add(rough.source, 30)),
    ]
    new = without_known(found, tieline.ControlSet(known), tieline.fit(found, "similarity"))
    assert new.features == found.features[2:]
