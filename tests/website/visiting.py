"""A static host and a reader at the site, for its tests and its benchmark."""

import json
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, Locator, Page

ROOT = Path(__file__).parents[2]
SITE = Path(os.environ.get("GEOCACHE_SITE", ROOT / "_build" / "site"))
FILES = SITE / "live" / "files"
NO_SITE = "the site is not built: make site needs Pyodide"
PATIENCE = 600_000  # milliseconds: enough for a very busy machine
_PREFIX = "/some/path"
_PANEL = "jupyterapp.shell.currentWidget"


class Host(ThreadingHTTPServer):
    """Serves a folder under a path, with no compression and no special headers."""

    def __init__(self, folder: Path) -> None:
        super().__init__(("127.0.0.1", 0), partial(_Files, directory=str(folder)))
        self.url = f"http://127.0.0.1:{self.server_port}{_PREFIX}/"
        self.requests: list[str] = []
        self.sizes: list[int] = []
        self.serves_python = threading.Event()  # clear it to hold Python back
        self.serves_python.set()


class _Files(SimpleHTTPRequestHandler):
    server: Host

    def translate_path(self, path: str) -> str:
        if "/pyodide/" in path:
            self.server.serves_python.wait()
        inside = path.startswith(f"{_PREFIX}/")
        return super().translate_path(path[len(_PREFIX) :] if inside else "/absent")

    def send_header(self, keyword: str, value: str) -> None:
        if keyword == "Content-Length":
            self.server.sizes.append(int(value))
        super().send_header(keyword, value)

    def log_message(self, format: str, *args: Any) -> None:
        self.server.requests.append(self.requestline)

    def handle(self) -> None:
        with suppress(ConnectionError):  # a page was closed
            super().handle()


@contextmanager
def hosted(folder: Path = SITE) -> Iterator[Host]:
    with Host(folder) as host:
        threading.Thread(target=host.serve_forever, daemon=True).start()
        try:
            yield host
        finally:
            host.shutdown()


def notebooks(pattern: str) -> list[str]:
    return sorted(path.relative_to(FILES).as_posix() for path in FILES.glob(pattern))


class Reader:
    """A first visit: an empty cache and empty storage."""

    def __init__(self, browser: Browser, host: Host, **options: Any) -> None:
        options = {"viewport": {"width": 1280, "height": 1000}} | options
        self.host, self.context = host, browser.new_context(**options)
        self.context.set_default_timeout(PATIENCE)
        self.asked: list[str] = []
        self.context.on("request", lambda request: self.asked.append(request.url))
        self.page: Page = self.context.new_page()

    def find_button(self, notebook: str) -> Locator:
        """Go to the notebook's page in the book."""
        is_lab = not notebook.startswith("chapters/")
        name = "chapters/labs" if is_lab else notebook.removesuffix(".ipynb")
        self.page.goto(f"{self.host.url}{name}.html")
        buttons = self.page.get_by_role("link", name="Run in your browser", exact=True)
        return buttons.and_(self.page.locator(f'[href$="={notebook}"]')).first

    def open(self, notebook: str) -> None:
        self.find_button(notebook).click()
        self.wait_for_notebook()

    def wait_for_notebook(self) -> None:
        self.page.wait_for_function(
            f"window.{_PANEL.replace('.', '?.')}?.context?.isReady"
        )
        self.page.locator(".jp-Cell").first.wait_for()

    def press(self, button: str) -> None:
        self.page.locator("#book-bar").get_by_role("button", name=button).click()

    def wait_for_python(self) -> None:
        self.page.locator("#book-status[data-state=ready]").wait_for()

    def start_run(self, *, by_menu: bool = False) -> None:
        """Choose Run All, and count the cells as they end."""
        self.page.evaluate(
            f"""() => {{
                const progress = (window.progress = {{ended: 0}});
                const {{ sessionContext, content }} = {_PANEL};
                progress.cells = [...content.model.cells].filter(
                    c => c.type == "code" && c.sharedModel.source.trim()).length;
                const listen = () => sessionContext.session.kernel.anyMessage.connect(
                    (_, {{ msg }}) => {{
                        if (msg.header.msg_type != "execute_reply") return;
                        progress.ended++;
                        progress.failed ||= msg.content.status != "ok";
                    }});
                if (sessionContext.session?.kernel) listen();
                else sessionContext.ready.then(listen);
            }}"""
        )
        if by_menu:
            self.page.get_by_role("menuitem", name="Run", exact=True).click()
            self.page.get_by_text("Run All Cells", exact=True).click()
        else:
            self.press("Run all")

    def wait_for_cells(self, count: int | None = None) -> None:
        enough = f"progress.ended >= {count or 'progress.cells'}"
        self.page.wait_for_function(f"progress.failed || {enough}", polling=50)

    def run_all(self, *, by_menu: bool = False) -> None:
        self.start_run(by_menu=by_menu)
        self.wait_for_cells()
        self.wait_for_python()

    def cells(self) -> list[dict[str, Any]]:
        text = self.page.evaluate(f"JSON.stringify({_PANEL}.model.toJSON().cells)")
        return list(json.loads(text))

    def write(self, index: int, source: str) -> None:
        self.page.evaluate(
            f"([i, text]) => {_PANEL}.model.cells.get(i).sharedModel.setSource(text)",
            [index, source],
        )

    def show(self, words: str) -> Locator:
        """Scroll to the first code cell with these words: only those in view exist."""
        index = next(
            i
            for i, cell in enumerate(self.cells())
            if cell["cell_type"] == "code" and words in f"\n{''.join(cell['source'])}"
        )
        self.page.evaluate(f"i => {_PANEL}.content.scrollToItem(i, 'start')", index)
        return self.page.locator(f'.jp-Cell[data-windowed-list-index="{index}"]')

    def move_slider(self, cell: Locator, number: int = 0) -> None:
        """Click the end of a slider that is farther from its handle."""
        track = cell.locator(".noUi-base").nth(number)
        track.scroll_into_view_if_needed()
        box, handle = track.bounding_box(), track.locator(".noUi-handle").bounding_box()
        assert box and handle
        far = 0.99 if handle["x"] < box["x"] + box["width"] / 2 else 0.01
        self.page.mouse.click(box["x"] + far * box["width"], box["y"] + 1)


def red_text(cells: list[dict[str, Any]]) -> list[str]:
    """Every error and warning in the outputs."""
    return [
        "\n".join(output.get("traceback", [])) + "".join(output.get("text", ""))
        for cell in cells
        for output in cell.get("outputs", [])
        if output["output_type"] == "error" or output.get("name") == "stderr"
    ]
