import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import stats

import kit
from kit.errors import NotConvergedWarning, silenced
from kit.papers import household_leverage as paper
from kit.papers.household_leverage import claims, liquidity

QUANTILES = (np.arange(400_000) + 0.5) / 400_000


def by_quadrature(tastes, k):
    def mean(function, **span):
        return tastes.expect(function, **span)

    short = tastes.sf(k)
    return mean(lambda v: v / k - 1, lb=k), mean(lambda v: v, ub=k) + k * short, short


@given(st.floats(1.2, 5), st.floats(2, 6))
def test_pareto_tastes(k, alpha):
    assert liquidity.pareto(k, alpha) == pytest.approx(
        by_quadrature(stats.pareto(alpha), k), rel=1e-5
    )


@pytest.mark.parametrize(("k", "sigma"), [(1.2, 0.3), (3, 0.8)])
def test_lognormal_tastes(k, sigma):
    assert liquidity.lognormal(k, sigma) == pytest.approx(
        by_quadrature(stats.lognorm(sigma), k), rel=1e-6
    )


def test_persistent_tastes_by_quadrature_over_last_quarters():
    k, sigma, rho = 2.5, 0.6, 0.7
    nodes, weights = np.polynomial.hermite_e.hermegauss(9)
    weights, scales = weights / weights.sum(), np.exp(rho * sigma * nodes)
    cash = k * scales / (weights @ scales)
    each = np.array(
        [
            by_quadrature(stats.lognorm(sigma * np.sqrt(1 - rho**2), scale=s), x)
            for s, x in zip(scales, cash, strict=True)
        ]
    )
    assert np.ptp(each[:, 0]) < 1e-6  # The family equates its members' premiums.
    assert liquidity.persistent(k, sigma, rho) == pytest.approx(weights @ each, rel=1e-5)


def test_income_and_expense_risk():
    consumed = np.minimum(1, 0.4 + stats.lognorm(0.5, scale=np.exp(-0.125)).ppf(QUANTILES))
    expected = (1 / consumed - 1).mean(), consumed.mean(), (consumed < 1).mean()
    assert liquidity.income(0.4, 0.5) == pytest.approx(expected, rel=1e-4)
    bills = 2 * QUANTILES ** (1 / 3)
    consumed = np.minimum(1, 2.5 - bills)
    expected = (1 / consumed - 1).mean(), (consumed + bills).mean(), (consumed < 1).mean()
    assert liquidity.expense(2.5, 3, 2) == pytest.approx(expected, rel=1e-4)


def test_table_1_and_the_four_variance_tables_match():
    assert {claim.verdict for claim in claims._liquidity("class")} == {"matches"}
    shares = [c for c in claims._variances("class") if c.source not in ("Table 13", "Table 14")]
    assert len(shares) == 296
    assert max(abs(claim.obtained - claim.published) for claim in shares) <= 1


def test_the_command_recalibrates_the_steady_state(command, refusal):
    usual, riskier = (
        command("run", "household-leverage"),
        command("run", "household-leverage", "--set", "alpha=2"),
    )
    premium = liquidity.pareto(liquidity.cash_for(2.9, lambda k: liquidity.pareto(k, 2)), 2).premium
    assert riskier["beta"] == pytest.approx(1 / (1.005 * (1 + premium)), rel=1e-6)
    assert riskier["credit_share_state_employment"] > usual["credit_share_state_employment"]
    assert "alpha" in refusal("run", "household-leverage", "--set", "alpha=1")


@pytest.mark.parametrize("variant", [paper.government, paper.construction, paper.default])
@pytest.mark.parametrize("model", [paper.states, paper.nation], ids=["states", "nation"])
def test_in_every_variant_a_crunch_lowers_debt_and_spending(variant, model):
    path = kit.solve_linear(variant(model)).impulse_response({"eps_m": -1}, 8)
    assert path["b"].iloc[-1] < 0
    assert path["c"].iloc[0] < 0


@pytest.mark.slow
def test_mcmc_and_gmm_recover_alpha_from_simulated_states():
    truth = {name: record.value for name, record in paper.states.parameters.items()}
    free = ("alpha", "state_rho_m", "state_sigma_m")
    fixed = {
        n: truth[n.removeprefix("state_")]
        for n in paper.Case(national=False).priors
        if n not in free
    }
    data = paper.simulated_states(300, seed=0, alpha=2.8)
    target = paper.posterior(paper.Case(fixed=fixed, national=False), states=data, information=300)
    with silenced(NotConvergedWarning):
        draws = kit.estimation.metropolis(
            target, target.mode(), seed=0, draws=1000, chains=2
        ).draws["alpha"]
    assert abs(draws.mean() - 2.8) < 3 * draws.std() < 0.2
    known = {name.removeprefix("state_"): value for name, value in fixed.items()}
    assert paper.gmm_estimate(data, alpha=4, fixed=known).values["alpha"] == pytest.approx(
        2.8, abs=0.3
    )
