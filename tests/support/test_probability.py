"""Normalising rows of probabilities, and sampling from them."""

import numpy as np
import pytest

from finwin_tutorial.support.probability import (
    cumulative_probabilities,
    draw,
    draw_rows,
    normalised,
)


@pytest.mark.parametrize("size", [1e-300, 1e-13, 1, 1e300])
def test_a_row_of_any_size_is_normalised(size):
    rows = normalised(size * np.array([[[1, 3], [0, 0]]]))
    np.testing.assert_allclose(rows, [[[0.25, 0.75], [0, 0]]])


def test_a_draw_follows_the_chances_and_never_gives_the_impossible():
    class Fixed(list):
        random = list.pop

    assert cumulative_probabilities(np.array([[0.1] * 10, [2] + [0] * 9]))[:, -1].tolist() == [1, 1]
    uniforms = Fixed([1 - 2**-53, 0.25, 0.2499, 0.0])
    assert [draw(np.array([0, 0.25, 0, 0.75, 0]), uniforms) for _ in range(4)] == [1, 1, 3, 3]


def test_each_row_is_drawn_from_with_its_own_number_and_never_gives_the_impossible():
    class Fixed:
        def random(self, shape):
            return np.reshape([0.0, 0.2499, 0.25, 1 - 2**-53, 1 - 2**-53], shape)

    rows = np.array([[0, 0.25, 0, 0.75] + [0] * 7] * 4 + [[0.1] * 10 + [0]])
    assert draw_rows(rows, Fixed()).tolist() == [1, 1, 3, 3, 9]
