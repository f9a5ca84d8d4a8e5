"""What a reader does at the site, beyond running a notebook."""

import csv
import json
import re

import browsing
import nbformat
import pytest
from playwright.sync_api import expect
from visiting import PATIENCE, ROOT, notebooks, red_text

DROP = """(target, [name, bytes]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
    for (const type of ["dragover", "drop"])
        target.dispatchEvent(
            new DragEvent(type, {dataTransfer, bubbles: true, cancelable: true}));
}"""
ENDLESS = """\
from geocache.book import labs

def endless():
    while True:
        pass

labs.attempt(endless)"""


@pytest.fixture(autouse=True)
def patient():
    expect.set_options(timeout=PATIENCE / 3)
    yield
    expect.set_options(timeout=None)


def chapter(number):
    (name,) = notebooks(f"chapters/{number:02}-*.ipynb")
    return name


def run_only(reader, source):
    """Put this code in place of all the code of the open notebook, and run it."""
    code = [i for i, cell in enumerate(reader.cells()) if cell["cell_type"] == "code"]
    for index in code:
        reader.write(index, source if index == code[0] else "")
    reader.run_all()
    return reader.show(source)


def downloaded(reader, button):
    with reader.page.expect_download() as download:
        reader.press(button)
    return download.value.path()


def test_run_all_waits_for_python_and_keeps_the_stored_outputs_meanwhile(reader):
    reader.host.serves_python.clear()
    reader.open(chapter(1))
    stored = reader.cells()
    reader.start_run(by_menu=True)
    expect(reader.page.locator("#book-status")).to_contain_text("Your cells will run")
    assert reader.cells() == stored
    assert any(cell.get("outputs") for cell in stored)
    reader.host.serves_python.set()
    reader.wait_for_cells()
    reader.wait_for_python()
    assert red_text(reader.cells()) == []

    cell = reader.show("\nexperiment(")
    browsing.press(cell, cell.locator(".noUi-handle").first, "ArrowRight")

    # After a reload the sliders are still pictures, and not dead widgets.
    reader.page.wait_for_function("!jupyterapp.shell.currentWidget.model.dirty")
    reader.page.reload()
    reader.wait_for_notebook()
    cell = reader.show("\nexperiment(")
    expect(cell.locator(".jp-RenderedImage img")).to_be_visible()


def test_a_slider_has_room_on_a_phone(reader):
    reader.page.set_viewport_size({"width": 390, "height": 800})
    reader.open(chapter(15))
    reader.run_all()
    cell = reader.show("\nexperiment(")
    assert cell.locator(".noUi-base").first.bounding_box()["width"] > 120


def test_a_hands_on_figure_follows_a_drag_and_python_sees_it(reader):
    reader.open(chapter(1))
    source = "from geocache.book import hands_on\ntown = hands_on.station_map()"
    cell = run_only(reader, f"{source}\nstart = town.xy")
    station = cell.locator(".station").first
    before = station.get_attribute("aria-label")
    browsing.drag(station, 30, 40)
    expect(station).not_to_have_attribute("aria-label", before)
    cell = run_only(reader, "print('Moved:', (town.xy != start).any(axis=1).sum())")
    expect(cell.locator(".jp-OutputArea")).to_contain_text("Moved: 1")


def test_a_lab_stops_an_endless_loop_and_an_error_in_scipy_is_explained(reader):
    reader.open(notebooks("student-labs/*.ipynb")[0])
    run_only(reader, ENDLESS)
    (message,) = red_text(reader.cells())
    assert "Does one of your loops never end?" in message
    # SciPy has no sources here, which must not trouble the traceback.
    run_only(reader, "from scipy.optimize import brentq\nbrentq(abs, 1, 2)")
    (message,) = red_text(reader.cells())
    assert "must have different signs" in message


def test_the_rest_of_scipy_comes_when_a_cell_asks_for_it(reader):
    def is_loaded():
        return any("/scipy-rest-" in request for request in reader.host.requests)

    reader.open(chapter(1))
    run_only(reader, "from scipy.optimize import brentq\nopen('mine.py', 'w').close()")
    assert not is_loaded()
    source = "import mine\nfrom scipy import stats\nprint('Half:', stats.norm.cdf(0))"
    expect(run_only(reader, source)).to_contain_text("Half: 0.5")
    assert is_loaded()


def test_work_survives_a_reload_is_handed_in_and_can_start_afresh(reader):
    name = notebooks("student-labs/*.ipynb")[0]
    reader.open(name)
    fresh = reader.cells()
    reader.show("# YOUR CODE HERE").locator(".cm-content").click()
    reader.page.keyboard.press("Control+End")
    reader.page.keyboard.insert_text("  # my own é")
    reader.page.evaluate(
        "jupyterapp.shell.currentWidget.model.setMetadata('edition', 'old')"
    )
    reader.page.wait_for_function("!jupyterapp.shell.currentWidget.model.dirty")
    reader.page.reload()
    reader.wait_for_notebook()
    mine = reader.cells()
    assert "my own" in json.dumps(mine)
    expect(reader.page.locator("#book-notice")).to_contain_text("newer edition")

    handed_in = nbformat.read(downloaded(reader, "Download"), as_version=4)
    nbformat.validate(handed_in)
    assert any("# my own é" in cell.source for cell in handed_in.cells)
    roles = [cell["metadata"].get("nbgrader") for cell in fresh]
    assert [cell.metadata.get("nbgrader") for cell in handed_in.cells] == roles

    reader.press("Fresh copy")
    expect(reader.page.locator("#book-notice")).to_contain_text("Yours is kept as")
    assert [c["source"] for c in reader.cells()] == [c["source"] for c in fresh]
    kept = reader.page.evaluate(
        "path => jupyterapp.serviceManager.contents.get(path, {content: true})",
        name.replace(".ipynb", " (copy).ipynb"),
    )
    assert "my own" in json.dumps(kept["content"])


def test_the_workbench_takes_a_dropped_file_and_gives_a_plan(reader):
    reader.open(chapter(14))
    cell = run_only(
        reader, "from geocache.book.workbench import workbench\nworkbench()"
    )
    menu = cell.get_by_label("Popularity", exact=True)
    workbook = ROOT / "tests" / "io" / "inputs" / "counts.xls"
    menu.evaluate(DROP, [workbook.name, list(workbook.read_bytes())])
    expect(cell).to_contain_text("save the sheet as CSV")

    names = ["café", *(f"private {rank}" for rank in range(2, 301))]
    rows = "".join(f"{name},{9000 // rank}\n" for rank, name in enumerate(names, 1))
    menu.evaluate(DROP, ["private.csv", list(f"item,count\n{rows}".encode())])
    expect(cell).to_contain_text("private.csv")

    # A control answers while a plan is being made.
    size = cell.get_by_label("Cache size K")
    for slots in "40", "7":
        size.fill(slots)
        size.press("Enter")
        expect(cell).to_contain_text(re.compile(f"with K = {slots}.*working…"))
    expect(cell).not_to_contain_text("orking…")
    expect(cell.locator("img.widget-image")).to_be_visible()  # the error had hidden it

    save = cell.get_by_role("button", name="Save the plan")
    save.click()
    expect(cell).to_contain_text("Saved placement")
    expect(reader.page.locator("#book-notice button")).to_have_count(3)
    text = downloaded(reader, "placement.csv").read_text("utf-8")
    assert text.startswith("\N{ZERO WIDTH NO-BREAK SPACE}")
    placement = list(csv.reader(text.splitlines()))[1:]
    assert placement[0][0] == "café"
    assert sum(float(row[1]) for row in placement) == pytest.approx(7)
    for name in "inventories.csv", "stations.csv":
        assert len(downloaded(reader, name).read_text("utf-8").splitlines()) > 10

    save.click()
    expect(cell).to_contain_text("Not saved")
    cell.get_by_label("Replace files that exist").check()
    save.click()
    expect(cell).to_contain_text("Saved placement")
    assert downloaded(reader, "placement.csv").read_text("utf-8") == text
    assert not any("private" in request for request in reader.host.requests)
