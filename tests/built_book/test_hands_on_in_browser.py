"""Drag, tap and type in the hands-on figures, on file:// and in a real JupyterLab.

What is on display is read from the page, and checked against the library.
"""

import io
import re
from pathlib import Path

import browsing
import numpy as np
import pytest
from browsing import drag, in_kernel
from PIL import Image
from playwright.sync_api import expect

import geocache as gc
from geocache import networks
from geocache.book import hands_on

HTML = Path(__file__).parents[2] / "_build" / "html"
PHONE = {"viewport": {"width": 390, "height": 700}, "has_touch": True, "offline": True}
NOTEBOOK = """\
from geocache.book import hands_on
town = hands_on.station_map()
radio = hands_on.receiver()
hands_on.placement()"""
SEED = "let n = 1; Math.random = () => (n = n * 48271 % 2147483647) / 2147483647"

MAP_FILES = np.array([0.4, 0.3, 0.2, 0.1])
USERS = (np.mgrid[:240, :160].reshape(2, -1).T + 0.5) / 80
FILES, LAW = [0.45, 0.25, 0.15, 0.1, 0.05], [0.05, 0.25, 0.4, 0.3]


@pytest.fixture(scope="module")
def on_file(browser, tmp_path_factory):
    figures = hands_on.station_map(), hands_on.receiver(), hands_on.placement()
    page = browser.new_page(**PHONE)
    page.goto(browsing.hands_on_page(tmp_path_factory.mktemp("page"), *figures))
    page.evaluate(SEED)
    return page


@pytest.fixture(scope="module")
def in_lab(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    # The last line is a bare call, whose result IPython keeps as _.
    browsing.write_notebook(folder / "try.ipynb", NOTEBOOK, "bars = _", 99 * "\n")
    with browsing.jupyterlab(folder) as url:
        page = browsing.run_notebook(browser, url.format("try.ipynb"), touch=True)
        page.locator(".placement").wait_for()
        page.evaluate(SEED)
        yield page
        page.close()


@pytest.fixture(params=["on_file", "in_lab"])
def page(request):
    page, faults = request.getfixturevalue(request.param), []
    page.on("pageerror", lambda error: faults.append(error))
    page.emulate_media(reduced_motion="reduce")
    for reset in page.locator(".hands-on button:text-is('Reset')").all():
        reset.dispatch_event("click")
    yield page
    assert faults == []


def press(figure, name):
    figure.locator(f"button:text-is('{name}')").click()


def numbers(elements):
    texts = (text.replace("−", "-") for text in elements.all_text_contents())
    return np.array([float(re.match(r"[-\d.]+", text)[0]) for text in texts])


def positions(elements, size):
    """In km, from where the browser has put them on a ground of this size."""
    return size * np.array(
        elements.evaluate_all(
            """elements => elements.map(element => {
                const box = element.getBoundingClientRect();
                const ground = element.closest(".ground").getBoundingClientRect();
                return [(box.x + box.width / 2 - ground.x) / ground.width,
                        (ground.bottom - box.y - box.height / 2) / ground.height];
            })"""
        )
    )


def read_map(figure):
    stations = figure.locator(".station")
    return positions(stations, (3, 2)), numbers(stations.locator("text")).astype(int)


def check_map(figure, placement):
    xy, files = read_map(figure)
    regions = networks.coverage_regions(xy, USERS, 0.8)
    same = np.zeros((7, 1), int)
    machine = networks.best_response_caches(MAP_FILES, regions, same)
    expected = [
        networks.map_hit_probability(MAP_FILES, regions, caches)
        for caches in (same, machine, files[:, None] - 1)
    ]
    expected.insert(1, gc.hit_probability(MAP_FILES, regions.coverage, placement))
    # Half of the last digit, and a little for reading positions off the screen.
    shown = numbers(figure.locator(".score data")) / 100
    assert shown == pytest.approx(expected, abs=6e-4)
    check_shades(figure, xy, files)
    return regions


def check_shades(figure, xy, files):
    spots = np.random.default_rng(1).uniform(0, (3, 2), (200, 2))
    distance = np.linalg.norm(spots[:, None] - xy, axis=2)
    clear = (abs(distance - 0.8) > 0.01).all(axis=1)
    expected = [MAP_FILES[np.unique(files[d < 0.8]) - 1].sum() for d in distance[clear]]
    painted = figure.locator(".regions").evaluate(
        """(layer, spots) => spots.map(([x, y]) => +([...layer.children]
            .findLast(path => path.isPointInFill(new DOMPoint(200 * x, 400 - 200 * y)))
            ?.style.getPropertyValue("--hits") ?? 0))""",
        spots[clear].tolist(),
    )
    assert painted == pytest.approx(expected)


@pytest.fixture(scope="module")
def plan():
    regions = networks.coverage_regions(hands_on.MapFigure().xy, USERS, 0.8)
    return gc.optimal_placement(MAP_FILES, regions.coverage, 1).placement


def test_the_map_follows_mouse_finger_and_keys(page, plan):
    figure = page.locator(".hands-on .station-map")
    station = figure.locator(".station").nth
    start, first_files = read_map(figure)
    check_map(figure, plan)
    km = 3 / figure.locator(".ground").bounding_box()["width"]

    drag(station(0), -30, 40)
    drag(station(6), 25, -45, touch=True)
    station(3).press("ArrowLeft")
    station(3).press("Shift+ArrowUp")
    moves = np.zeros((7, 2))
    moves[[0, 6, 3]] = (-30 * km, -40 * km), (25 * km, 45 * km), (-0.05, 0.25)
    xy, files = read_map(figure)
    assert xy == pytest.approx(start + moves, abs=2e-3)
    assert np.array_equal(files, first_files), "a drag is no tap"
    check_map(figure, plan)

    station(0).click()
    station(6).tap()
    station(1).press("Enter")
    station(2).press("4")
    station(2).press("9")
    assert read_map(figure)[1].tolist() == [3, 4, 4, 1, 2, 1, 3]
    expect(station(2)).to_have_accessible_name(
        "Station 3 keeps file 4, at x 1.25 km, y 0.45 km"
    )
    check_map(figure, plan)

    # Two stations on one spot, in the corner.
    for index in 5, 4:
        drag(station(index), 400, 300)
    assert read_map(figure)[0][4:6] == pytest.approx(np.tile([3, 0], (2, 1)), abs=1e-3)
    check_map(figure, plan)

    press(figure, "Reset")
    assert read_map(figure)[0] == pytest.approx(start)


def test_the_buttons_of_the_map(page, plan):
    figure = page.locator(".hands-on .station-map")
    drag(figure.locator(".station").nth(3), 30, 10)
    regions, before = check_map(figure, plan), read_map(figure)[1][:, None] - 1
    press(figure, "Take turns")
    settled = networks.best_response_caches(MAP_FILES, regions, before)
    assert read_map(figure)[1].tolist() == (settled[:, 0] + 1).tolist()

    press(figure, "Play requests")
    xy, files = read_map(figure)
    chips = figure.locator(".requests .chip")
    covering = networks.covering_stations(xy, positions(chips, (3, 2)), 0.8)
    hits = [j in files[near] for j, near in zip(numbers(chips), covering, strict=True)]
    assert chips.evaluate_all("chips => chips.map(c => c.matches('.hit'))") == hits
    expect(figure.get_by_role("status")).to_contain_text(f"Hits: {sum(hits)} of 12")

    press(figure, "Most-popular")
    assert read_map(figure)[1].tolist() == 7 * [1] and chips.count() == 0


def test_draws_follow_the_optimal_placement(on_file, plan):
    drawn = on_file.get_by_text("Random draw").evaluate(
        """button => Array.from({length: 300}, () => (button.click(),
            [...document.querySelectorAll(".station-map text")].map(t => +t.textContent)
        )).flat()"""
    )
    shares = np.bincount(drawn, minlength=5)[1:] / len(drawn)
    assert shares == pytest.approx(plan, abs=0.035) and shares[3] == plan[3] == 0


def test_the_machine_can_be_beaten(on_file, plan):
    figure = on_file.locator(".station-map")
    on_file.emulate_media(reduced_motion="no-preference")
    for name in "Reset", "Most-popular", "Take turns":
        press(figure, name)
    status = figure.get_by_role("status")
    expect(status).to_contain_text("no station can add hits", timeout=20_000)
    *_, machine, mine = numbers(figure.locator(".score data"))
    assert mine == machine

    best = networks.exact_caches(MAP_FILES, check_map(figure, plan), 1)
    for station, (file,) in zip(figure.locator(".station").all(), best, strict=True):
        station.press(str(file + 1))
    expect(status).to_contain_text("you beat the machine! No choice of files does")


def check_receiver(figure, threshold_db):
    xy = positions(figure.locator(".station"), (1.2, 0.8))

    def listen(spot):
        signal = networks.SMALL_CELL.received_dbm(np.linalg.norm(xy - spot, axis=1))
        power = networks.from_db(signal)
        rest = networks.to_db(
            power.sum() - power + networks.from_db(networks.SMALL_CELL.noise_dbm)
        )
        return np.column_stack([signal, rest, signal - rest])

    (user,) = positions(figure.locator(".user"), (1.2, 0.8))
    shown = numbers(figure.locator("tbody td:not(:last-child)")).reshape(-1, 3)
    assert shown == pytest.approx(listen(user), abs=0.07)
    covers = listen(user)[:, 2] > threshold_db
    said = figure.locator("tbody .unseen").all_text_contents()
    assert said == np.where(covers, "yes", "no").tolist()
    expect(figure.get_by_role("status")).to_contain_text(f"N = {covers.sum()}:")
    assert numbers(figure.locator("label data")) == threshold_db

    spots = np.random.default_rng(1).uniform(0, (1.2, 0.8), (200, 2))
    margins = np.array([listen(spot)[:, 2] for spot in spots]) - threshold_db
    painted = figure.locator(".cells").evaluate(
        """(layer, spots) => spots.map(([x, y]) => [...layer.children].map(path =>
            path.isPointInFill(new DOMPoint(500 * x, 400 - 500 * y)
                .matrixTransform(layer.transform.baseVal.consolidate().matrix.inverse())
            )))""",
        spots.tolist(),
    )
    assert np.all((np.array(painted) == (margins > 0)) | (abs(margins) < 0.05))
    return user


def test_the_receiver_follows_mouse_finger_and_keys(page):
    figure = page.locator(".hands-on .receiver")
    user, slider = figure.locator(".user"), figure.get_by_role("slider")
    start = check_receiver(figure, -9)
    km = 1.2 / figure.locator(".ground").bounding_box()["width"]

    drag(user, 50, -20)
    drag(user, -10, -15, touch=True)
    user.press("ArrowRight")
    moved = start + np.array([40 * km + 0.02, 35 * km])
    assert check_receiver(figure, -9) == pytest.approx(moved, abs=1e-3)

    figure.locator(".ground").tap(position={"x": 20, "y": 20})
    slider.press("ArrowLeft")
    corner = 20 * km, 0.8 - 20 * km
    assert check_receiver(figure, -10) == pytest.approx(corner, abs=km)
    drag(slider, 300, 0)
    check_receiver(figure, 10)
    slider.press("Home")
    check_receiver(figure, -20)

    press(figure, "Reset")
    assert check_receiver(figure, -9) == pytest.approx(start)


def check_bars(figure, b, files=FILES, slots=2):
    best = gc.optimal_placement(files, LAW, slots).hit_probability
    hits = gc.hit_probability(files, LAW, b)
    assert numbers(figure.locator(".shares data")) == pytest.approx(b, abs=5e-3)
    gains = numbers(figure.locator(".gains data"))
    assert gains == pytest.approx(gc.marginal_gain(files, LAW, b), abs=5e-4 + 1e-9)
    scores = numbers(figure.locator(".score data"))
    assert scores == pytest.approx([sum(b), hits, best - hits], abs=5e-5 + 1e-9)


def test_the_placement_follows_mouse_finger_and_keys(page):
    figure = page.locator(".hands-on .placement")
    knob = figure.get_by_role("slider").nth
    status, price = figure.get_by_role("status"), figure.locator(".price")
    height = figure.locator(".shares .column").first.bounding_box()["height"]
    check_bars(figure, 5 * [0.4])

    drag(knob(0), 0, -40)
    expect(status).to_contain_text("The memory is full")
    check_bars(figure, 5 * [0.4])

    knob(4).press("Home")
    drag(knob(3), 0, 0.28 * height, touch=True)
    drag(knob(0), 0, -0.47 * height)
    for _ in range(3):
        knob(2).press("ArrowDown")
    check_bars(figure, [0.87, 0.4, 0.37, 0.12, 0])
    expect(price).to_be_hidden()

    # A tap high above the knob takes all the memory that is left.
    figure.locator(".shares .column").nth(1).tap(position={"x": 30, "y": 2})
    check_bars(figure, [0.87, 0.64, 0.37, 0.12, 0])
    expect(status).to_contain_text("The gap is closed")
    best = gc.optimal_placement(FILES, LAW, 2)
    expect(price).to_be_visible()
    expect(price).to_have_text(f"price {best.dual_price:.3f}")
    expect(knob(1)).to_have_attribute("aria-valuenow", "0.64")

    for name, b in [
        ("Most-popular", [1, 1, 0, 0, 0]),
        ("Show the optimum", best.placement),
        ("Reset", 5 * [0.4]),
    ]:
        press(figure, name)
        check_bars(figure, b)


@pytest.mark.parametrize(
    ("name", "background", "handle"),
    [
        ("station-map", ".ruler", ".station"),
        ("receiver", ".ruler", ".user"),
        ("placement", ".column", ".knob"),
    ],
)
def test_a_swipe_scrolls_unless_it_is_on_a_handle(page, name, background, handle):
    figure = page.locator(f".hands-on .{name}")
    if name == "placement":  # lower the knob away from the middle of its column
        figure.locator(".knob").first.press("Home")

    def scrolled_by_swipe(selector):
        browsing.centre(figure.locator(selector).first)
        top = figure.bounding_box()["y"]
        drag(figure.locator(selector).first, 0, -60, touch=True)
        return top - figure.bounding_box()["y"]

    before = figure.text_content()
    assert scrolled_by_swipe(background) > 30
    assert figure.text_content() == before
    assert scrolled_by_swipe(handle) == 0
    assert figure.text_content() != before


def test_the_largest_figures_fit_a_small_phone(browser, tmp_path):
    xy = np.random.default_rng(1).random((12, 2))
    figures = [
        hands_on.station_map(np.arange(1, 8), xy),
        hands_on.receiver(xy=xy[:8], threshold_db=-17.5),
        hands_on.placement(np.arange(1, 9), cache_size=3),
    ]
    page = browser.new_page(**PHONE | {"viewport": {"width": 330, "height": 600}})
    page.goto(browsing.hands_on_page(tmp_path, *figures))
    spills = page.locator(".hands-on").evaluate_all(
        "figures => figures.map(figure => figure.scrollWidth - figure.clientWidth)"
    )
    assert spills == [0, 0, 0]
    scores = list(figures[0].scores.values())
    shown = numbers(page.locator(".station-map .score data")) / 100
    assert shown == pytest.approx(scores, abs=5e-4)
    page.close()


@pytest.mark.parametrize("theme", ["Dark", "Light"])
def test_the_figures_follow_the_theme(page, theme):
    page.evaluate(
        """theme => window.jupyterapp
            ? jupyterapp.commands.execute(
                "apputils:change-theme", {theme: `JupyterLab ${theme}`})
            : document.documentElement.dataset.theme = theme.toLowerCase()""",
        theme,
    )
    paper = "rgb(255, 255, 255)" if theme == "Light" else "rgb(26, 32, 41)"
    figure = page.locator(".hands-on").first
    expect(figure).to_have_css("background-color", paper, timeout=30_000)
    expect(page.locator("#jupyterlab-splash")).to_be_hidden(timeout=30_000)
    words = Image.open(io.BytesIO(figure.locator(".task").screenshot()))
    darkest, lightest = words.convert("L").getextrema()
    assert lightest - darkest > 150


def test_python_reads_and_sets(in_lab):
    page = in_lab
    assert page.locator(".hands-on").count() == 3
    town, radio, bars = page.locator(".hands-on").all()
    for figure in town, radio, bars:
        press(figure, "Reset")

    drag(town.locator(".station").first, 30, 30)
    town.locator(".station").first.press("4")
    drag(radio.locator(".user"), -40, 10)
    radio.get_by_role("slider").press("ArrowRight")
    bars.get_by_role("slider").first.press("PageDown")
    xy, files = read_map(town)
    assert in_kernel(page, "town.xy") == pytest.approx(xy, abs=1e-3)
    assert in_kernel(page, "town.caches[:, 0] + 1") == files.tolist()
    scores = list(in_kernel(page, "town.scores").values())
    assert numbers(town.locator(".score data")) / 100 == pytest.approx(scores, abs=5e-4)
    user = check_receiver(radio, -8)
    assert in_kernel(page, "radio.threshold_db") == -8
    assert in_kernel(page, "radio.user") == pytest.approx(user, abs=1e-3)
    assert in_kernel(page, "bars.placement") == [0.3, 0.4, 0.4, 0.4, 0.4]

    # The reader's moves outlast a change of another input.
    in_kernel(page, "setattr(town, 'radius', 0.5)")
    score = in_kernel(page, "town.hit_probability")
    expect(town.locator(".score data").last).to_have_text(f"{score:.1%}")
    assert read_map(town)[0] == pytest.approx(xy, abs=1e-3) and score < scores[-1]

    in_kernel(page, "radio.update(user=(0.7, 0.5), threshold_db=-6)")
    expect(radio.locator("label data")).to_have_text("−6 dB (T = 0.25)")
    assert check_receiver(radio, -6) == pytest.approx([0.7, 0.5], abs=1e-3)

    in_kernel(page, "bars.update(popularity=[5, 3, 1, 1], cache_size=1)")
    expect(bars.get_by_role("slider")).to_have_count(4)
    check_bars(bars, 4 * [0.25], [5, 3, 1, 1], slots=1)

    # The keys went to the figures, and not to JupyterLab's commands.
    assert page.locator(".jp-MarkdownCell").count() == 0


@pytest.mark.parametrize("size", [(390, 664), (1280, 650)], ids=["phone", "desktop"])
def test_the_first_screen_of_the_book_is_the_map(browser, size, plan):
    assert HTML.is_dir(), "this test reads the built book: run make book"
    viewport = dict(zip(["width", "height"], size, strict=True))
    page = browser.new_page(**PHONE | {"viewport": viewport})
    page.goto((HTML / "chapters" / "welcome.html").as_uri())
    figure, still = page.locator(".hands-on"), page.locator("article img")
    expect(figure).to_contain_text("Can you beat the machine?")
    for part in ".task", ".ground", ".verdict":
        expect(figure.locator(part)).to_be_in_viewport(ratio=0.99)
    expect(still).to_be_hidden()
    figure.locator(".station").first.tap()
    assert read_map(figure)[1][0] == 3
    check_map(figure, plan)

    page.emulate_media(media="print")
    expect(figure).to_be_hidden()
    expect(still).to_be_visible()
    assert still.evaluate("image => image.naturalWidth") > 900
    page.close()
