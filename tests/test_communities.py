"""Large communities against theory and SciPy."""

import os
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import solve_ivp

import basinfate
from community_answers import array, contradictions, long_run, saturated, web_rates
from conftest import ask, assert_same_bits, call, fate, member, near, reason, refusal, run, write

# Servan et al. (2018): r and the interactions are symmetric about 0, and A + A' is positive definite.
SERVAN = """
model:
  indices: {i: 10, j: i}
  random: {r[i]: normal(0, 1), z[i,j]: uniform(-1, 1)}
  species: {N[i]: 0.3}
  define:
    A[i,j]: if(i == j, 1, 0.6*z[i,j]/sqrt(count(i)))
  equations:
    N[i]: N[i]*(r[i] - sum(j, A[i,j]*N[j]))
design: {samples: 12}
"""


@pytest.mark.parametrize("size", [10, 50, pytest.param(200, marks=pytest.mark.slow)])
def test_the_survivors_of_a_stable_community_solve_the_complementarity_problem(size):
    result = run(SERVAN, i=size, design__samples=6).isel(start=0)
    for sample in range(6):
        one, r, a = result.isel(sample=sample), array("r", sample), array("A", sample)
        x = saturated(r, a)
        assert fate(one) == "equilibrium" and (one.persists.values == (x > 0)).all()
        assert one.mean_state.values == near(x, abs=1e-9) and one.richness == (x > 0).sum()
        assert one.growth_rate.values == near(r - a @ x, abs=1e-9)
        spectrum = np.linalg.eigvals(np.diag(r - a @ x) - x[:, None] * a)
        assert one.eigenvalue_real.values == near(np.sort(spectrum.real)[::-1], abs=1e-8)


@pytest.mark.slow
def test_richness_follows_the_binomial_law():
    result = run(SERVAN, design__samples=4000)
    assert result.richness_value.values.tolist() == list(range(11))
    assert result.richness_count.values.tolist() == np.bincount(result.richness.values.ravel(), minlength=11).tolist()
    assert stats.chisquare(result.richness_count.values, 4000 * stats.binom.pmf(range(11), 10, 0.5)).pvalue > 0.001


@pytest.mark.slow
def test_the_shares_that_survive_of_200_species_are_bunins():
    grid = "{model: random-lotka-volterra, set: {i: 200}, design: {vary: {sigma: [0.5, 0.75, 1], draw: range(10)}}}"
    result = run(grid)
    # The theory is for infinitely many; 0.03 allows for 200.
    assert (result.richness.values / 200).reshape(3, 10).mean(axis=1) == near([0.95868, 0.82390, 0.68106], abs=0.03)
    assert result.mean_state.values.reshape(3, -1).mean(axis=1) == near([0.20038, 0.20377, 0.21301], abs=0.01)


def check_unstable_communities(size, sigma, samples):
    result = run("random-lotka-volterra", i=size, sigma=sigma, design__samples=samples, solve__max_steps=5e4).isel(
        start=0
    )
    settled = [
        k for k in range(samples) if fate(result.isel(sample=k)) in ("equilibrium", "cycle", "chaos", "quasiperiodic")
    ]
    assert settled
    for sample in settled:
        one, a = result.isel(sample=sample), array("A", sample)
        # Among several attractors a chaotic transient leads SciPy to another, so it goes on from where we stopped.
        start = np.maximum(one.final_state.values, 1e-12)
        assert not contradictions(one.persists.values, *long_run(lambda u, _, a=a: 1 - a @ np.exp(u), start, 4e4)).size


def check_food_webs(samples):
    result = run("bioenergetic-web", design__samples=samples).isel(start=0)
    for sample in range(samples):
        one, rates = result.isel(sample=sample), web_rates(array("eats", sample))
        if one.richness >= 0:
            highest, change = long_run(rates, array("B0", sample), 5e4)
            assert not contradictions(one.persists.values, highest, change).size, sample
            assert (highest[one.persists.values == 1] > -200).all()
    assert (result.richness >= 0).sum() >= 0.95 * samples


@pytest.mark.slow
def test_no_verdict_past_the_loss_of_stability_contradicts_scipy():
    check_unstable_communities(50, 1.5, 6)


@pytest.mark.slow
def test_a_food_web_agrees_with_scipy_on_survivors():
    check_food_webs(1)


@pytest.mark.endurance
@pytest.mark.parametrize(("size", "sigma"), [(50, 1.5), (50, 2), (200, 1.5), (200, 2)])
def test_no_verdict_of_many_unstable_communities_contradicts_scipy(size, sigma):
    check_unstable_communities(size, sigma, 30 if size < 100 else 12)


@pytest.mark.endurance
def test_sixty_food_webs_agree_with_scipy_on_survivors():
    check_food_webs(60)


def test_a_web_follows_scipy_and_has_its_jacobian():
    one = run("{model: bioenergetic-web, set: {i: 30, draw: 1}, trajectories: {t_end: 50, points: 3}}").squeeze()
    rates, alive = web_rates(array("eats")), one.persists.values == 1
    exact = solve_ivp(lambda _, u: rates(u), (0, 50), np.log(array("B0")), "DOP853", rtol=1e-11, atol=1e-11).y[:, -1]
    assert one.trajectory.values[-1] == near(np.exp(exact), rel=1e-6)
    assert fate(one) == "equilibrium"
    u = np.log(np.maximum(one.mean_state.values, 1e-300))
    jacobian = np.array([rates(u + 1e-30j * column).imag / 1e-30 for column in np.eye(30)]).T
    spectrum = [*np.linalg.eigvals(jacobian[np.ix_(alive, alive)]).real, *rates(u)[~alive]]
    assert one.eigenvalue_real.values == near(np.sort(spectrum)[::-1], abs=1e-8)


# Each patch has Rosenzweig and MacArthur's cycle. The patches are alike and start alike, so they stay in step.
RING = """
indices: {p: 40}
parameters: {d: 0.05}
species: {x[p]: 1, y[p]: 0.5}
equations:
  x[p]: x[p]*(1 - x[p]/3 - y[p]/(1 + x[p])) + d*(x[mod(p, count(p)) + 1] + x[mod(p - 2, count(p)) + 1] - 2*x[p])
  y[p]: y[p]*(x[p]/(1 + x[p]) - 0.4) + d*(y[mod(p, count(p)) + 1] + y[mod(p - 2, count(p)) + 1] - 2*y[p])
"""


def test_a_cycle_of_many_states_has_its_leading_multipliers_without_a_shadow_for_each():
    lone = member(RING, p=1)
    one = member(RING, "--", "-ts_view", ":view.txt")
    assert fate(one) == fate(lone) == "cycle" and float(one.period) == near(float(lone.period), rel=1e-6)
    # With equal dispersal, a wave of number k is the patch's own perturbation damped at 2d(1 - cos(2 pi k/p)).
    longest_wave = np.exp(-2 * 0.05 * (1 - np.cos(2 * np.pi / 40)) * float(lone.period))
    assert one.floquet_real.values[:2] == near([1, longest_wave], abs=2e-4) and np.isnan(one.floquet_real.values[-1])
    assert (
        max(
            int(line.split("with ")[1].split()[0])
            for line in Path("view.txt").read_text().splitlines()
            if "shadows" in line
        )
        == 2
    )


@pytest.mark.slow
def test_results_are_the_same_on_any_ranks_and_in_shards():
    study = "{model: bioenergetic-web, set: {i: 20}, design: {samples: 12, seed: 5, vary: {Z: uniform(20, 80)}}, starts: {vary: {B: [0.5, 2]}}}"
    whole = run(study)
    assert_same_bits(whole, run(study, ranks=3))
    for shard in (1, 2):
        call("run", "study.yaml", "-o", f"part{shard}.nc", "--shard", f"{shard}/2")
    call("merge", "part1.nc", "part2.nc", "-o", "merged.nc")
    assert call("export", "merged.nc").stdout == call("export", "result.nc").stdout


@pytest.mark.parametrize("instructions", ["avx2", pytest.param("portable", marks=pytest.mark.slow)])
def test_every_instruction_set_gives_the_same_verdicts(instructions):
    for study in "consumer-resource", "random-lotka-volterra":
        usual = run(study, design__samples=3)
        other = run(study, design__samples=3, env={"BASINFATE_INSTRUCTIONS": instructions})
        assert other.mean_state.values == near(usual.mean_state.values, abs=1e-9)


@pytest.mark.slow
def test_one_compilation_serves_every_size_and_every_community():
    cache = {"BASINFATE_CACHE": os.path.abspath("cache")}
    for model, settings in ("bioenergetic-web", {"i": 15}), ("bioenergetic-web", {"i": 70}), ("metacommunity-ring", {}):
        run(model, env=cache, solve__t_max=1, **settings)
    assert len(os.listdir("cache")) == 1


@pytest.mark.slow
def test_niche_webs_have_the_stated_properties():
    run("bioenergetic-web", design__samples=25, solve__t_max=0.01)
    for sample in range(25):
        eats = array("eats", sample)
        diets = [np.flatnonzero(row) for row in eats]
        assert abs(eats.mean() - 0.15) <= 0.015 and not eats[0].any()
        assert all(len(diet) == 0 or diet[-1] - diet[0] + 1 == len(diet) for diet in diets)
        assert (np.linalg.matrix_power(np.eye(50) + eats + eats.T, 50)[0] > 0).all()
    level = array("level", 24)
    assert level == near([1 + level[diet].mean() if len(diet) else 1 for diet in diets], abs=1e-12)


def test_random_arrays_follow_their_laws():
    model = """
    indices: {i: 200, j: i}
    parameters: {C: 0.1}
    random:
      e[i,j]: cascade(C)
      z[i,j]: normal(3, 2)
      b[i,j]: bernoulli(j/count(j))
      g[i,j]: lognormal(0, C)
      lone: uniform(2, 3)
    species: {x: 1}
    equations: {x: x*(lone - x)}
    """
    one = member(model)
    e, z = array("e"), array("z")
    assert not np.triu(e).any() and stats.binomtest(int(e.sum()), 200 * 199 // 2, 2 * 0.1 * 200 / 199).pvalue > 0.001
    assert (
        stats.kstest(z.ravel(), "norm", (3, 2)).pvalue > 0.001
        and abs(np.corrcoef(z.ravel(), z.T.ravel())[0, 1]) < 0.025
    )
    assert stats.kstest(np.log(array("g")).ravel(), "norm", (0, 0.1)).pvalue > 0.001
    assert array("b").mean(axis=0) == near(np.arange(1, 201) / 200, abs=0.15)
    assert float(one.mean_state[0]) == near(
        float(call("export", "result.nc", "--array", "lone").stdout.split()[1]), rel=1e-12
    )


SMALL = "{model: random-lotka-volterra, set: {i: 4}, design: %s}"


def draws(result):
    return result.parameter_value.sel(parameter="draw").values.astype(int).tolist()


def test_the_draw_and_the_seed_key_the_arrays():
    assert draws(run(SMALL % "{samples: 3}")) == [0, 1, 2]
    third = array("z", 2)
    assert draws(run(SMALL % "{vary: {draw: range(3), sigma: [0.1, 0.5]}}")) == [0, 0, 1, 1, 2, 2]
    assert (array("z", 4) == third).all() and (array("z", 5) == third).all() and (array("z", 3) != third).all()
    run(SMALL % "{samples: 3, seed: 2}")
    assert (array("z", 2) != third).all()
    assert draws(run(SMALL % "{method: morris, samples: 2, vary: {mu: uniform(1, 2), sigma: uniform(0, 1)}}")) == [
        0,
        0,
        0,
        1,
        1,
        1,
    ]
    correlated = run(
        SMALL % "{samples: 40, vary: {mu: uniform(1, 2), sigma: uniform(0, 1)}, correlations: [[mu, sigma, 0.8]]}"
    )
    mu, sigma, _ = correlated.parameter_value.values[7]
    assert array("A", 7)[0, 1] == near(mu / 4 + sigma * array("z", 7)[0, 1] / 2, rel=1e-14)


def test_a_sobol_design_says_how_much_the_draw_matters():
    model = "{parameters: {a: 0}, random: {b: uniform(1, 3)}, species: {x: 1}, equations: {x: x*(a + b - x)}}"
    result = run(
        f"{{model: {model}, design: {{method: sobol, samples: 1024, vary: {{a: uniform(0, 1)}}}}, outputs: {{x: mean(x)}}}}"
    )
    assert result.factor.values.tolist() == ["a", "draw"]
    assert result.sobol_total.values[0] == near([0.2, 0.8], abs=0.08)


def test_a_counterexample_keeps_its_web():
    result = run(SERVAN + "claims: {rich: {expect: richness() > 3}}")
    first = int(np.argmax(result.richness.values[:, 0] <= 3))
    words = result.claim_counterexample.item().split()
    call(*words[1:])
    assert ask("summary", words[4])["mean_richness"] == result.richness.values[first, 0] and first > 0


def test_a_web_that_cannot_be_drawn_is_refused_or_fails_its_member():
    assert "eats: the connectance must lie between 0 and 0.5" in refusal("check", "bioenergetic-web", "--set", "C=0.6")
    result = run("{model: bioenergetic-web, set: {i: 15}, design: {vary: {C: [0.2, 0.6]}}}")
    assert [reason(result.isel(sample=k, start=0)) for k in range(result.sizes["sample"])] == ["none", "bad_array"]
    assert result.richness.values[1, 0] == -1


def test_past_twelve_species_equilibria_gives_the_attractor_reached_and_its_invaders():
    run(SERVAN, i=30)
    r, a = array("r"), array("A")
    x = saturated(r, a)
    names = np.array([f"N[{k + 1}]" for k in range(30)])
    answer = ask("equilibria", "study.yaml", "--set", "i=30")
    (found,) = answer["equilibria"]
    assert found["stability"] == "stable" and found["present"] == names[x > 0].tolist() and answer["invaders"] == []
    assert list(found["invasion_rates"].values()) == near((r - a @ x)[x == 0], abs=1e-9)
    leader = names[x.argmax()]
    answer = ask("equilibria", "study.yaml", "--set", "i=30", "--set", f"{leader}=0")
    assert answer["invaders"] == [leader] and answer["equilibria"][0]["stability"] == "unstable"
    assert ask("equilibria", write("ring.yaml", RING), "--set", "p=7")["fate"] == "cycle"


def test_survival_by_a_quantity_and_abundance_by_rank_are_those_of_the_members():
    result = run(SERVAN + "survival_by: [r]").isel(start=0)
    r, classes = (
        np.array([array("r", sample) for sample in range(12)]),
        result.sel(survival_by="r").dropna("class", subset=["class_survival"]),
    )
    for low, high, count, share in zip(
        *(classes[f"class_{name}"].values for name in ("lowest", "highest", "count", "survival")), strict=True
    ):
        within = (r >= low) & (r <= high)
        assert within.sum() == count == 15 and result.persists.values[within].mean() == near(share, abs=1e-15)
    assert result.rank_abundance.values == near(np.sort(result.mean_state.values)[:, ::-1].mean(axis=0), rel=1e-12)
    summary = ask("summary", "result.nc")
    assert summary["mean_richness"] == near(float(result.richness.mean())) and len(summary["survival_by"]) == 8
    assert summary["biomass"] == near(float(result.mean_state.sum() / 12), rel=1e-12)
    assert result.output.values.tolist() == ["richness", "coexist"] and result.parameter.values.tolist() == ["draw"]


@pytest.mark.endurance
def test_the_report_of_a_food_web_study_shows_the_community():
    run("web-persistence", i=20, design__samples=40)
    call("report", "result.nc", "--figures", "figures")
    shown = {path.stem for path in Path("figures").glob("*.png")}
    assert {"richness", "persistence", "biomass", "survival-by-1", "rank-abundance", "web", "eigenvalues"} <= shown
    assert "survival" not in shown and "B[7]" not in call("summary", "result.nc").stdout


def test_a_parameter_called_richness_keeps_its_column_and_its_dimension():
    run(
        "{model: {parameters: {richness: 1}, species: {x: 1}, equations: {x: x*(richness - x)}}, design: {vary: {richness: [-1, 2]}}}"
    )
    header, *rows = (line.split(",") for line in call("export", "result.nc").stdout.split())
    assert [[row[header.index(name)] for name in ("richness", "richness_")] for row in rows] == [
        ["-1", "0"],
        ["2", "1"],
    ]
    with basinfate.open("result.nc") as result:
        assert result.richness.values.tolist() == [-1, 2] and result.richness_.values.ravel().tolist() == [0, 1]


@pytest.mark.slow
def test_a_fifty_species_web_compiles_and_runs():
    from bench.workloads import food_web

    result = run(food_web(50) + "design: {samples: 8, vary: {r: uniform(0.8, 1.2)}}")
    assert np.isin(result.fate, [1, 2, 3, 4]).all() and (result.persists == 1).sum("state").min() >= 10
