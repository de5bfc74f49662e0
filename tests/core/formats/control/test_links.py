"""Control from two layers whose features share a key."""

import pytest

import tieline
from tieline.core.formats.control.links import Shape, control_from_pairs


def test_features_are_paired_by_key_and_the_rest_are_named():
    sources = [
        Shape("a", [[(1, 2)]], {"Role": " Check", "sigma_sour": "0.5", "origin": "the attic"}),
        Shape("b", [[(0, 0), (4, 1), (9, 0)]], {}),
        Shape("c", [[(5, 5)]], {}),
    ]
    targets = [
        Shape("b", [[(10, 10), (19, 10)]], {"sigma_target": 2}),
        Shape("a", [[(11, 12)]], {"Role": "off"}),
        Shape("d", [[(6, 6)]], {}),
    ]
    control = control_from_pairs(sources, targets, "EPSG:32633")
    assert list(control) == [
        tieline.Feature("a", [(1, 2)], [(11, 12)], "check", sigma_source=0.5),
        tieline.Feature("b", [(0, 0), (9, 0)], [(10, 10), (19, 10)], sigma_target=2),
    ]
    assert control.crs == "EPSG:32633" and "c, d have no partner" in control.notices[0].message
    assert not control_from_pairs(sources[:2], targets[:2], None).notices


@pytest.mark.parametrize(
    "sources, words",
    [
        ([Shape("a", [[(1, 2)]], {})] * 2, "keys a occur more than once"),
        ([Shape("a", [[(1, 2)], [(3, 4)]], {})], "several parts"),
        ([Shape("a", [], {})], "is empty"),
        ([Shape("a", [[(1, 2)]], {"height": "high"})], "is not a number"),
    ],
)
def test_a_feature_that_cannot_be_paired_is_refused(sources, words):
    with pytest.raises(tieline.InputError, match=words):
        control_from_pairs(sources, [Shape("a", [[(0, 0)]], {})], None)
