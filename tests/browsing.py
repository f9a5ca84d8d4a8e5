"""Chromium and JupyterLab, for the browser tests and benchmarks."""

import ast
import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import nbformat
from playwright.sync_api import Browser, Locator, Page, sync_playwright

if TYPE_CHECKING:  # every test loads this file, and few need matplotlib
    from geocache.book.hands_on import HandsOn

CHROMIUM = os.environ.get("GEOCACHE_CHROMIUM") or next(
    filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])),
    None,
)
NO_CHROMIUM = "no Chromium: install it, or set GEOCACHE_CHROMIUM to its path"
CHAPTERS = Path(__file__).parent.parent / "chapters"


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@contextmanager
def jupyterlab(folder: Path) -> Iterator[str]:
    """Serve `folder` on this machine. Yields a URL with {} for a notebook's name."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    token = secrets.token_hex()
    private = ["JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR", "JUPYTERLAB_WORKSPACES_DIR"]
    options = (
        f"--no-browser --allow-root --ip=127.0.0.1 --port={port} --port-retries=0 "
        f"--IdentityProvider.token={token} --LabApp.expose_app_in_browser=True "
        "--LabApp.news_url=None --LabApp.extension_manager=readonly "
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"
    )
    log = folder / "jupyterlab.log"
    with log.open("w") as stream:
        server = subprocess.Popen(
            [sys.executable, "-m", "jupyterlab", *options.split()],
            cwd=folder,
            env=os.environ | {name: str(folder / f".{name}") for name in private},
            stdout=stream,
            stderr=stream,
        )
    try:
        deadline = time.monotonic() + 120
        while "is running at" not in log.read_text():
            if server.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"JupyterLab did not start:\n{log.read_text()}")
            time.sleep(0.2)
        yield f"http://127.0.0.1:{port}/lab/tree/{{}}?token={token}&reset"
    finally:
        server.terminate()
        server.wait()


def run_notebook(browser: Browser, url: str, *, touch: bool = False) -> Page:
    page = browser.new_page(viewport={"width": 1200, "height": 1400}, has_touch=touch)
    page.set_default_timeout(120_000)
    page.goto(url)
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus"
        " == 'idle'"
    )
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => 1)")
    return page


def cells_calling(page: Page, function: str) -> Iterator[Locator]:
    """Scroll to each such cell in turn: JupyterLab draws only what is in view."""
    indices = page.evaluate(
        """call => jupyterapp.shell.currentWidget.content.widgets.flatMap((cell, i) =>
            cell.model.type == "code" &&
            ("\\n" + cell.model.sharedModel.source).includes(call) ? [i] : [])""",
        f"\n{function}(",
    )
    for index in indices:
        page.evaluate(
            "i => jupyterapp.shell.currentWidget.content.scrollToItem(i, 'start')",
            index,
        )
        cell = page.locator(f'.jp-Cell[data-windowed-list-index="{index}"]')
        cell.locator("img.widget-image").scroll_into_view_if_needed()
        yield cell


def redraw_time(cell: Locator, event: str, act: Callable[[], None]) -> float:
    """The milliseconds from the `event` that `act` causes to the cell's new picture."""
    cell.evaluate(
        """(cell, event) => {
            const picture = cell.querySelector("img.widget-image");
            let start;
            document.addEventListener(event, e => start = e.timeStamp,
                {once: true, capture: true});
            window.redrawn = new Promise((resolve, reject) => {
                setTimeout(() => reject("the picture did not change"), 60000);
                picture.addEventListener("load", () => requestAnimationFrame(
                    () => resolve(performance.now() - start)), {once: true});
            });
        }""",
        event,
    )
    act()
    return float(cell.page.evaluate("window.redrawn"))


def press(cell: Locator, control: Locator, key: str) -> float:
    """Press a key on a control. Returns the milliseconds until the new picture."""
    return redraw_time(cell, "keydown", lambda: control.press(key))


def hands_on_page(folder: Path, *figures: "HandsOn") -> str:
    """The URL of a tall page that holds these figures as the built book would."""
    markup = "".join(f._html(f._png(), folder / "frames") for f in figures)
    (folder / "page.html").write_text(
        '<!doctype html><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<body style="margin: 16px 16px 200vh">{markup}',
        "utf-8",
    )
    return (folder / "page.html").as_uri()


def write_notebook(path: Path, *sources: str) -> None:
    kernel = {"name": "python3", "display_name": "Python 3"}
    cells = [nbformat.v4.new_code_cell(source) for source in sources]
    notebook = nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})
    nbformat.write(notebook, path)


def in_kernel(page: Page, expression: str) -> Any:
    """The value of an expression in the notebook's kernel, with arrays as lists."""
    dumps = f"__import__('json').dumps({expression}, default=lambda a: a.tolist())"
    reply = page.evaluate(
        """async value => {
            const { kernel } = jupyterapp.shell.currentWidget.sessionContext.session;
            const request = {code: "", silent: true, user_expressions: {value}};
            return (await kernel.requestExecute(request).done).content;
        }""",
        dumps,
    )["user_expressions"]["value"]
    if reply["status"] != "ok":
        raise RuntimeError(f"{reply['ename']}: {reply['evalue']}")
    return json.loads(ast.literal_eval(reply["data"]["text/plain"]))


def centre(element: Locator) -> tuple[float, float]:
    """Scroll the element to the middle of the screen, and say where it is."""
    x, y = element.evaluate(
        """element => {
            element.scrollIntoView({block: "center", behavior: "instant"});
            const box = element.getBoundingClientRect();
            return [box.x + box.width / 2, box.y + box.height / 2];
        }"""
    )
    return x, y


def drag(element: Locator, dx: float, dy: float, *, touch: bool = False) -> None:
    """Drag from the element's centre by so many pixels, with the mouse or a finger."""
    (x, y), page, steps = centre(element), element.page, 5
    if not touch:
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(x + dx, y + dy, steps=steps)
        page.mouse.up()
        return
    session = page.context.new_cdp_session(page)
    # The finger rests before it lifts, or the page would coast on.
    for step in [*range(steps + 1), steps]:
        point = {"x": x + dx * step / steps, "y": y + dy * step / steps}
        kind = "touchMove" if step else "touchStart"
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
    page.wait_for_timeout(100)
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    session.detach()
