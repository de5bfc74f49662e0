"""Sparse solutions and inverses, against dense ones."""

import numpy as np
import pytest
from scipy.sparse import csr_matrix

from tieline.core.adjustment import sparse


@pytest.mark.parametrize("reach, hubs", [(0.02, 0), (0.07, 0), (0.05, 2)])
def test_the_selected_inverse_is_the_dense_one_where_there_are_entries(
    reach, hubs, random, monkeypatch
):
    monkeypatch.setattr(sparse, "BATCH", 200)
    places = random.uniform(0, 1, (700, 2))
    is_linked = np.linalg.norm(places[:, None] - places, axis=2) < reach
    is_linked[:hubs] = is_linked[:, :hubs] = True
    dense = is_linked * random.normal(size=is_linked.shape)
    dense = dense + dense.T
    dense += (0.1 - np.linalg.eigvalsh(dense)[0]) * np.eye(700)
    inverse = np.linalg.inv(dense)
    assert np.allclose(
        sparse.selected_inverse(csr_matrix(dense), places).toarray(), inverse * is_linked
    )
    assert np.allclose(sparse.solve_sparse(csr_matrix(dense), places), inverse @ places)
