"""A solve as a function for PyTorch, against the arc that one tendon makes. `scripts/test-torch` runs these."""

import lepage
import numpy as np
import pytest
import torch
from circle import ARC, arc, arc_rates

FRACTIONS = np.array([0.3, 1.0])
ROWS = torch.tensor([[4.0, 1.0], [8.0, 2.0], [6.0, 0.75]], dtype=torch.float64)
RATES = np.array([arc_rates(*row, FRACTIONS) for row in ROWS.numpy()])
solve = lepage.torch.function(ARC, ["T", "l"], FRACTIONS)


@pytest.mark.parametrize(("kind", "within"), [(torch.float64, 1e-7), (torch.float32, 1e-5)])
def test_it_works_with_autograd(kind, within):
    rows = ROWS.to(kind).clone().requires_grad_()
    positions = solve(rows)
    positions.sum().backward()
    assert positions.dtype == rows.grad.dtype == kind
    np.testing.assert_allclose(positions[1].detach(), arc(0.8, 2 * FRACTIONS), atol=within)
    np.testing.assert_allclose(rows.grad, RATES.sum(axis=(1, 2)), atol=within)


def test_it_passes_the_check_of_its_gradient():
    assert torch.autograd.gradcheck(solve, (ROWS.clone().requires_grad_(),), eps=1e-4)


def test_it_works_under_vmap_and_jacrev():
    np.testing.assert_allclose(torch.func.vmap(torch.func.jacrev(solve))(ROWS), RATES, atol=1e-7)


def test_a_row_that_fails_is_reported():
    rows = torch.tensor([[4.0, 1.0], [-1.0, 1.0]], requires_grad=True)
    with pytest.raises(lepage.BadInputError, match="Row 1.*cannot push"):
        solve(rows)
    with pytest.warns(UserWarning, match="1 of 2 rows"):
        lepage.torch.function(ARC, ["T", "l"], failed="nan")(rows)[:, 0].sum().backward()
    assert rows.grad[0].isfinite().all() and rows.grad[1].isnan().all()
