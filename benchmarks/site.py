"""The site in a browser: from the click to a result, a slider, and each Run All."""

import statistics
import time
from collections.abc import Iterator
from functools import partial

from playwright.sync_api import Browser

from benchmarks.report import Row, row
from tests import browsing
from tests.website import visiting


def visit(browser: Browser, notebook: str) -> dict[str, float]:
    """A first visit, with Run All chosen at once. The host is on this machine."""
    with visiting.hosted() as host:
        reader = visiting.Reader(browser, host)
        button = reader.find_button(notebook)
        host.sizes.clear()
        start = time.perf_counter()
        button.click()
        reader.wait_for_notebook()
        shown = time.perf_counter()
        reader.start_run()
        reader.wait_for_cells(1)
        first, size = time.perf_counter(), sum(host.sizes)
        reader.wait_for_cells()
        figures = {
            "shown": shown - start,
            "first": first - start,
            "rest": time.perf_counter() - first,
            "size": size / 1e6,
            "whole": sum(host.sizes) / 1e6,
        }
        cells = reader.cells()
        if errors := visiting.red_text(cells):
            raise RuntimeError(f"{notebook} failed: {errors[0]}")
        if any("\nexperiment(" in f"\n{''.join(cell['source'])}" for cell in cells):
            cell = reader.show("\nexperiment(")
            cell.locator(".noUi-base").first.wait_for()
            # Each slider moves once, so that no setting has been computed before.
            figures["slider"] = max(
                browsing.redraw_time(
                    cell, "mousedown", partial(reader.move_slider, cell, number)
                )
                for number in range(cell.locator(".noUi-base").count())
            )
        reader.context.close()
    return figures


def visits() -> Iterator[Row]:
    if browsing.CHROMIUM is None or not visiting.FILES.is_dir():
        why = visiting.NO_SITE if browsing.CHROMIUM else browsing.NO_CHROMIUM
        yield Row("The site", "skipped", why)
        return
    with browsing.chromium() as browser:
        chapters = {
            n: visit(browser, n) for n in visiting.notebooks("chapters/*.ipynb")
        }
    for key, work, unit in [
        ("shown", "click to the stored outputs", " s"),
        ("first", "click to the first result", " s"),
        ("size", "download until the first result", " MB"),
        ("whole", "download for Run All", " MB"),
        ("rest", "the rest of Run All", " s"),
        ("slider", "a chapter's slowest slider", " ms"),
    ]:
        values = {name: found[key] for name, found in chapters.items() if key in found}
        worst = max(values, key=values.__getitem__)
        detail = (
            f"median of {len(values)}; at most {values[worst]:.1f}{unit}, in {worst}"
        )
        yield row(f"Site, {work}", statistics.median(values.values()), unit, detail)
