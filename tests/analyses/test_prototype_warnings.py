import numpy as np
from bench import codes
from simulation import models


def test_an_ordinary_model_test_draws_no_warning(tmp_path):
    warned, misfit, errors, _ = models.summary(tmp_path, "ordinary", 20, seed=2)
    assert warned.sum() + misfit.sum() <= 2
    assert np.sqrt(np.mean(errors[warned == 0] ** 2)) < 1


def test_a_step_up_that_is_really_uncertain_is_warned_of(tmp_path):
    warned, _, errors, _ = models.summary(tmp_path, "ordinary, tight gaps", 10, seed=2)
    assert (errors > 1).sum() >= 5
    assert warned[errors > 1].all()


def test_only_the_agreed_method_is_warned_of(tmp_path):
    def warned(more):
        result, _ = models.scaled_test(tmp_path, np.random.default_rng(3), *models.KINDS["rough, tight gaps"], more)
        return "poorly-determined" in codes(result)

    assert (warned(""), warned('method = "ackeret"')) == (True, False)


def test_constants_that_miss_the_test_are_a_poor_fit(tmp_path):
    wrong = "constants = { mechanical = 0.05, leakage = 0.02, friction = 9, shock = 40 }"
    result, _ = models.scaled_test(tmp_path, np.random.default_rng(3), *models.KINDS["ordinary"], wrong)
    assert "poor-fit" in codes(result)
