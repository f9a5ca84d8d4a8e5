"""Each figure on display, against a plain count on the files that were saved."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from workbench_reader import (
    SavedPlan,
    advice,
    leave_out_pictures,
    row,
    save,
    shares,
    text,
    upload,
)

import geocache as gc
from geocache.book.workbench import _panel, _pictures, write_sample_users, write_samples
from geocache.book.workbench._form import ALL_OPERATORS, DISCS
from geocache.book.workbench._inputs import FILE, SAMPLE
from geocache.book.workbench._network import HEXAGONAL, POISSON
from geocache.book.workbench._study import DRAW, ON_MAP, OPTIMAL, POPULAR

THRESHOLD_DB = -6.7
TICKS = np.linspace(-2, 2, 161)[1::2]
USERS = np.stack(np.meshgrid(TICKS, TICKS), axis=-1).reshape(-1, 2)


@pytest.fixture
def panel(monkeypatch):
    leave_out_pictures(monkeypatch)
    panel = _panel.Panel()
    panel.form.window.value, panel.form.size.value = "-2 2 -2 2", 20
    panel.form.target.value = 20
    return panel


@pytest.fixture(scope="module")
def counts(tmp_path_factory):
    return gc.read_popularity(write_samples(tmp_path_factory.mktemp("town"))[0]).counts


def saved(panel, folder, *plan):
    panel.finish()
    assert save(panel, folder, *plan).startswith("Saved")
    return SavedPlan(folder)


def assert_shown(cell, score, popular):
    shown, gain = shares(cell)
    assert shown == pytest.approx(score, abs=0.002)
    assert gain == pytest.approx(score / popular - 1, abs=0.005)


@pytest.mark.parametrize("small", [False, True])
def test_each_plan_scores_as_shown_at_its_load_and_at_full_load(
    panel, counts, tmp_path, small
):
    form = panel.form
    form.operator.value, form.load.value = ALL_OPERATORS, 30
    form.link.index, form.threshold.value = int(small), -4
    for name in POPULAR, DRAW, ON_MAP:
        plan = saved(panel, tmp_path / name, name)
        bands = np.array([station[0] for station in plan.names])
        assert set(plan.holds.sum(axis=1)) == {20} and len(plan.names) == 298
        for cell, load in zip(row(panel, name), [0.3, 1], strict=False):
            covers = plan.sinr_db(USERS, load, bands, small) >= -4
            score, popular = plan.hits(covers, counts)
            if name == POPULAR:
                assert score == pytest.approx(popular)
                assert shares(cell) == pytest.approx([popular], abs=0.001)
            else:
                assert_shown(cell, score, popular)
        if name == DRAW:
            law = np.bincount(covers.sum(axis=1)) / len(USERS)
            average = gc.hit_probability(counts, law, plan.placement)
            assert_shown(row(panel, OPTIMAL)[1], average, popular)
        else:
            assert np.array_equal(plan.placement, plan.holds.mean(axis=0))


def test_the_saved_placement_is_the_share_of_stations(panel, tmp_path):
    form = panel.form
    upload(form.popularity, "two.csv", "item,count\na,1\nb,1\n")
    upload(form.sites, "two.csv", "x_km,y_km\n-0.1,0\n0.1,0\n")
    form.coverage.value, form.size.value, form.window.value = DISCS, 1, "-.1 .1 -.1 .1"
    assert saved(panel, tmp_path, ON_MAP).placement.tolist() == [0.5, 0.5]


def test_the_formulas_and_the_memory(panel, counts, tmp_path):
    form = panel.form
    form.operator.value, form.coverage.value = ALL_OPERATORS, DISCS
    form.radius.value, form.target.value = 0.25, 30
    plan = saved(panel, tmp_path, DRAW)
    law = gc.measured_coverage(plan.xy, 0.25, window=(-2, 2, -2, 2))
    best = gc.optimal_placement(counts, law, 20)
    popular = gc.hit_probability(counts, law, gc.most_popular(counts, 20))
    assert_shown(row(panel, OPTIMAL)[0], best.hit_probability, popular)
    assert plan.placement == pytest.approx(best.placement, abs=0.02)
    coverage = text(panel.facts).split("Coverage")[1]
    assert float(coverage[:4]) == pytest.approx(gc.mean_coverage(law), abs=0.02)
    assert shares(coverage)[0] == pytest.approx(law[0], abs=0.005)

    needs = {n: int(row(panel, n)[-1][4:]) for n in (POPULAR, OPTIMAL, DRAW, ON_MAP)}
    for name, policy in (POPULAR, "most-popular"), (OPTIMAL, "optimal"):
        least = gc.memory_for_target(counts, law, 0.3, policy=policy)
        assert needs[name] == pytest.approx(least, abs=1)
    assert needs[ON_MAP] < needs[OPTIMAL] < needs[POPULAR] - 2
    for name in DRAW, ON_MAP:
        for size in needs[name], needs[name] - 1:
            form.size.value = size
            panel.finish()
            assert (panel.answer.scores[name] >= 0.3) == (size == needs[name])


def test_a_plan_is_scored_on_users_that_it_never_saw(panel):
    # Each user has a pair of stations to itself. A seen user gets both files.
    form, places = panel.form, [(i % 6, i // 6) for i in range(36)]
    upload(form.popularity, "two.csv", "item,count\na,5\nb,4\n")
    pairs = "".join(f"{x},{y}\n{x + 0.1},{y}\n" for x, y in places)
    upload(form.sites, "pairs.csv", f"x_km,y_km\n{pairs}")
    users = "".join(f"{x + 0.05},{y}\n" for x, y in places)
    upload(form.users, "users.csv", f"x_km,y_km\n{users}")
    form.size.value = 1
    panel.finish()
    assert (np.ptp(panel.answer.caches[ON_MAP].reshape(36, 2), axis=1) == 1).sum() == 24
    assert row(panel, ON_MAP)[0] == "55.6% (+0.0%)"
    assert advice(panel).startswith("Use a random draw")


def test_users_count_by_their_weights(panel, counts, tmp_path):
    form = panel.form
    form.window.value, form.users.source.value = "-2 2 -1 2", SAMPLE
    form.coverage.value, form.radius.value = DISCS, 0.3
    sites = gc.read_sites(write_samples(tmp_path)[1])
    users = gc.read_users(write_sample_users(tmp_path), sites, weight="People")
    inside = (np.abs(users.xy - [0, 0.5]) <= [2, 1.5]).all(axis=1)
    assert f"Users{users.weights[inside].sum():,.0f} in" in text(panel.facts)

    # Nine in ten live by a mast, and the rest of the rows are out of range.
    upload(form.sites, "one.csv", "x_km,y_km\n0,0\n")
    rows = 3000 * "0.1,0,9\n0.5,0,1\n"
    upload(form.users, "people.csv", f"x_km,y_km,people\n{rows}")
    form.users.arguments.value = "weight='people'"
    top = np.sort(counts)[-20:].sum() / counts.sum()
    assert shares(row(panel, POPULAR)[0])[0] == pytest.approx(0.9 * top, abs=0.004)


def test_a_plan_for_time_removes_the_delay_shown(panel, counts, tmp_path):
    panel.form.operator.value, removed = ALL_OPERATORS, {}
    for goal, rate in ("hits", ""), ("time", "10"):
        panel.form.backhaul.value = rate
        plan = saved(panel, tmp_path / goal)
        sinr = plan.sinr_db(USERS, bands=np.array([name[0] for name in plan.names]))
        removed[goal] = plan.delay_removed(sinr, THRESHOLD_DB, counts, 10e6)
    popular = plan.hits(sinr >= THRESHOLD_DB, counts)[1]
    assert removed["hits"] < popular < removed["time"]
    assert_shown(row(panel, ON_MAP)[0], removed["time"], popular)
    assert "in delay removed" in advice(panel)
    assert "download time can be much smaller" in advice(panel)


def test_a_column_of_the_file_gives_the_bands(panel):
    form = panel.form
    upload(form.sites, "two.csv", "x_km,y_km,mhz\n0,0,800\n0,0,1800\n")
    form.sites.arguments.value, form.threshold.value = "columns=['mhz']", 3
    form.window.value = "-.1 .1 -.1 .1"
    assert "0.00 stations in range" in text(panel.facts)
    form.bands.value = "Column mhz"
    assert "2.00 stations in range" in text(panel.facts)


@pytest.mark.parametrize(
    ("settings", "opening", "plan"),
    [
        ({"load": 70}, "Use the plan on the map: it gains", ON_MAP),
        ({"threshold": -3}, "Keep most-popular: no plan gains even 1%", POPULAR),
        ({"load": 5}, "Keep most-popular, or plan for full load", POPULAR),
        ({"coverage": DISCS}, "Use a random draw", DRAW),
    ],
)
def test_the_plan_saved_is_the_one_recommended(
    panel, counts, tmp_path, settings, opening, plan
):
    for name, value in settings.items():
        getattr(panel.form, name).value = value
    assert "not ready" in save(panel, tmp_path)
    recommended = saved(panel, tmp_path / "recommended")
    assert advice(panel).startswith(opening)
    assert np.array_equal(recommended.holds, saved(panel, tmp_path, plan).holds)
    covers = recommended.sinr_db(USERS) >= panel.form.threshold.value
    score, popular = recommended.hits(covers, counts)
    assert score >= popular - 1e-9
    if "threshold" not in settings:
        cells = row(panel, ON_MAP if plan == POPULAR else plan)[:2]
        assert shares(advice(panel))[0] == shares(cells[0])[1]
        assert shares(advice(panel))[-1] == abs(shares(cells[1])[1])


@pytest.mark.parametrize("model", [POISSON, HEXAGONAL])
def test_models_have_no_edge_bias(panel, model):
    form = panel.form
    form.coverage.value, form.sites.source.value = DISCS, model
    for radius in 0.3, 2:
        form.radius.value = radius
        mean = gc.mean_coverage(panel.answer.study.law)
        assert mean == pytest.approx(8 * np.pi * radius**2, rel=0.02)
    form.density.value = 1e6
    assert "over 1,000 stations" in text(panel.message)


def test_the_poisson_model_follows_the_laws_of_the_book(panel):
    form = panel.form
    form.sites.source.value, threshold = POISSON, 10 ** (THRESHOLD_DB / 10)
    link = gc.networks.MACRO_CELL.sinr_arguments
    for kind, law in [
        (form.coverage.value, gc.sinr_coverage(threshold, density=8, **link)),
        (DISCS, gc.poisson_coverage(8 * np.pi * 0.35**2)),
    ]:
        form.coverage.value = kind
        assert panel.answer.study.law[:3] == pytest.approx(law[:3], abs=0.025)


def test_the_plan_for_paris_beats_most_popular(real_data, tmp_path):
    panel = _panel.Panel()
    form = panel.form
    form.popularity.source.value, form.size.value = "Zipf model", 100
    form.sites.source.value = FILE
    form.sites.path.value = str(real_data / "paris-antennes-relais.csv.gz")
    form.sites.arguments.value = "origin=(48.86, 2.34)"
    form.operator.value, form.target.value = "Orange", 30
    plan = saved(panel, tmp_path)
    assert advice(panel).startswith("Use the plan on the map")

    users = np.random.default_rng(1).uniform(-2.5, 2.5, (20_000, 2))
    counts = np.array([int(item.split()[1]) ** -0.8 for item in plan.items])
    score, popular = plan.hits(plan.sinr_db(users) >= THRESHOLD_DB, counts)
    print(advice(panel), f"Counted: {score:.4f} against {popular:.4f}")
    assert len(plan.names) == 449 and score > 1.015 * popular
    assert score / popular - 1 == pytest.approx(shares(advice(panel))[0], abs=0.005)


def test_the_picture_shows_the_figures_of_the_table(panel):
    panel.form.operator.value, ax = ALL_OPERATORS, Figure().add_subplot()
    _pictures._draw_scores(ax, panel.answer)
    lines = {line.get_label(): line.get_data() for line in ax.lines}
    for label, name in [("optimal", OPTIMAL), ("most-popular", POPULAR)]:
        shown = shares(row(panel, name)[0])[0]
        assert np.interp(20, *lines[label]) == pytest.approx(shown, abs=0.0005)
    assert lines["target"][1] == [0.2, 0.2]


def test_a_crowd_outweighs_many_rows_with_few_people(panel):
    # Only the crowd hears both stations, and only it wants them to differ.
    form = panel.form
    upload(form.popularity, "two.csv", "item,count\na,3\nb,1\n")
    upload(form.sites, "two.csv", "x_km,y_km\n-0.3,0\n0.3,0\n")
    rows = 30 * "0,0,1000\n" + 300 * "-0.4,0,1\n0.4,0,1\n"
    upload(form.users, "people.csv", f"x_km,y_km,people\n{rows}")
    form.users.arguments.value, form.size.value = "weight='people'", 1
    panel.finish()
    assert sorted(panel.answer.caches[ON_MAP].ravel()) == [0, 1]


def test_users_at_the_edge_of_the_map_are_planned_for_but_not_scored(panel, tmp_path):
    form = panel.form
    form.window.value, form.coverage.value, form.radius.value = "", DISCS, 1
    sites = gc.read_sites(write_samples(tmp_path)[1])
    law = gc.measured_coverage(sites.xy[sites.operators == "Amber"], 1)
    mean = gc.mean_coverage(panel.answer.study.law)
    assert mean == pytest.approx(gc.mean_coverage(law), rel=0.01)
    assert np.abs(panel.answer.study.network.seen.xy).max() > 2.9
