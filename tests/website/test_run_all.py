"""From the button on a page to the end of Run All, chosen as soon as it can be."""

import json

import pytest
from playwright.sync_api import expect
from visiting import PATIENCE, ROOT, notebooks, red_text

SAMPLE = notebooks("chapters/solutions/*.ipynb")[1::6]


def pictures(cells):
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    return [o["data"]["image/png"] for o in outputs if "image/png" in o.get("data", {})]


@pytest.mark.parametrize("notebook", [*notebooks("chapters/*.ipynb"), *SAMPLE])
def test_a_chapter_runs_with_no_red_text(reader, notebook):
    reader.open(notebook)
    stored = reader.cells()
    reader.run_all()
    cells = reader.cells()
    assert red_text(cells) == []
    expect(reader.page.locator(".jp-Dialog")).to_have_count(0)
    assert len(pictures(cells)) == len(pictures(stored))
    assert all(picture.startswith("iVBORw0KGgo") for picture in pictures(cells))
    sources = "\n".join("".join(c["source"]) for c in cells if c["cell_type"] == "code")
    loaded = any("/sympy-" in request for request in reader.host.requests)
    assert loaded == ("sympy" in sources)

    if "hands_on.station_map(" in sources:
        expect(
            reader.show("hands_on.station_map(").locator(".station").first
        ).to_be_visible(timeout=PATIENCE)
    if "\nexperiment(" in sources:
        cell = reader.show("\nexperiment(")
        picture = cell.locator("img.widget-image")
        before = picture.get_attribute("src")
        reader.move_slider(cell)
        expect(picture).not_to_have_attribute("src", before, timeout=PATIENCE)
        expect(cell).not_to_contain_text("No picture for this setting")


@pytest.mark.parametrize("notebook", notebooks("student-labs/*.ipynb"))
def test_a_lab_refuses_empty_answers_and_passes_right_ones(reader, notebook):
    reader.open(notebook)
    reader.run_all()
    (refusal,) = red_text(reader.cells())
    assert "is not written yet" in refusal

    (source,) = ROOT.glob(f"labs/[!.]*/{notebook.split('/')[-1]}")
    solved = ["".join(c["source"]) for c in json.loads(source.read_bytes())["cells"]]
    for index, text in enumerate(solved):
        reader.write(index, text)
    reader.run_all()
    cells = reader.cells()
    assert red_text(cells) == []
    passed = json.dumps([cell.get("outputs") for cell in cells]).count("this cell pass")
    assert passed == sum(text.count("@labs.run") for text in solved) > 0
    assert pictures(cells)
