import numpy as np
import pytest
from bench import codes
from simulation import models


@pytest.fixture(scope="module")
def figures():
    return models.simulate(60, 2, ("ordinary", "flow given"))


@pytest.mark.parametrize("kind", ["ordinary", "flow given"])
def test_the_range_holds_the_true_step_up(figures, kind):
    assert figures[f"{kind}: truth within the range %"] >= 90


def test_the_flow_without_shock_narrows_the_range(figures):
    assert figures["flow given: median width"] < 0.5 < figures["ordinary: median width"] < 2.5


def test_an_ordinary_model_test_draws_no_warning(figures):
    assert figures["ordinary: warned %"] <= 10


def test_a_step_up_that_is_really_uncertain_is_warned_of():
    figures = models.simulate(10, 2, ("tight gaps",))
    assert figures["tight gaps: median width"] > 3
    assert figures["tight gaps: warned %"] == 100


@pytest.mark.parametrize(("more", "is_warned"), [("", True), ('method = "ackeret"', False)])
def test_only_the_agreed_method_is_warned_of(tmp_path, more, is_warned):
    result, _ = models.scaled_test(tmp_path, np.random.default_rng(3), models.KINDS["tight gaps"], more)
    assert ("poorly-determined" in codes(result)) == is_warned


def test_constants_that_miss_the_test_are_a_poor_fit(tmp_path):
    wrong = "constants = { mechanical = 0.05, leakage = 0.02, friction = 9, shock = 40 }"
    result, _ = models.scaled_test(tmp_path, np.random.default_rng(3), models.KINDS["ordinary"], wrong)
    assert "poor-fit" in codes(result)
