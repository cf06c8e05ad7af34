from xml.etree import ElementTree

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from bandwatch.report.drawing import label, labels, render, thinned


@given(st.integers(1, 5000), st.integers(1, 50), st.integers(0, 2**32 - 1))
def test_thinning_keeps_the_peaks_in_order(count, columns, seed):
    random = np.random.default_rng(seed)
    values = np.where(random.random(count) < 0.2, np.nan, random.standard_cauchy(count))
    values[0] = 0
    places, kept = thinned(np.arange(count), values, columns)
    assert len(kept) <= 2 * columns and (np.diff(places) >= 0).all()
    np.testing.assert_array_equal(kept, values[places.astype(int)])
    reach = count / columns + 1
    for place in np.flatnonzero(np.isfinite(values))[::7]:
        near = kept[np.abs(places - place) <= reach]
        assert np.nanmin(near) <= values[place] <= np.nanmax(near)


def test_thinning_keeps_a_gap():
    values = np.ones(10_000)
    values[4000:5000] = np.nan
    places, kept = thinned(np.arange(10_000), values, 100)
    assert np.isnan(kept[(places >= 4000) & (places < 5000)]).all() and np.isnan(kept).any()


def test_long_names_keep_what_sets_them_apart():
    assert labels(["EEG scalp C3-REFERENCE", "EEG scalp C13-REFERENCE"], 14) == ["…C3…", "…C13…"]
    assert labels(["EEG C3", "EEG C4"], 14) == ["EEG C3", "EEG C4"]


def test_control_characters_and_undecodable_bytes_leave_a_picture_well_formed():
    svg = render(lambda figure: figure.suptitle(label("a\x00\x1b\udcff<&")), 2, 1)
    assert "a\\x00\\x1b\\udcff<&" in "".join(ElementTree.fromstring(svg).itertext())
