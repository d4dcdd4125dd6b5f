"""How soon the page's estimate follows a keystroke, on plants of 30 stations.

Run `python -m benchmarks.page`. It needs the extra `browser` and a Chromium.
"""

import json
import shutil
import statistics
import tempfile
import threading
import time
from contextlib import closing
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks.plants import random_plant
from optimizer.ui.server import Server
from optimizer.ui.sources import Source
from optimizer.ui.workspace import Workspace

KINDS = ["serial", "branches", "assembly", "conveyors+stops", "carriers", "products", "closed"]
STATIONS, CHANGES = 30, 12

# From the keystroke to the first frame that shows its estimate, in milliseconds.
PRESS = """input => new Promise((resolve) => {
  const start = performance.now();
  const observer = new MutationObserver(() => {
    if (document.querySelector(".figures.stale") || !input.closest(".changed")) return;
    observer.disconnect();
    requestAnimationFrame(() => resolve(performance.now() - start));
  });
  observer.observe(document.body, {subtree: true, attributes: true, characterData: true});
  input.dispatchEvent(new KeyboardEvent("keydown", {key: "ArrowUp", bubbles: true}));
})"""


def measure(page, workspace: Workspace, path: Path) -> str:
    workspace.load(Source(path))
    page.reload()
    waits = []
    for at in range(CHANGES + 1):
        page.wait_for_selector("#status:not(:text('On their way'))", timeout=0)
        field = page.locator("#stations input[aria-label$=': Buffer']").nth(at)
        time.sleep(0.5)  # The hard case: the last change is still being validated.
        waits.append(field.evaluate(PRESS))
    # The first change may have waited for the compiler.
    figures = statistics.median(waits[1:]), max(waits[1:])
    return " | ".join([workspace.draft.estimate.method, *(f"{each:.0f} ms" for each in figures)])


def main() -> None:
    print("| Plant | Estimate by | Median | Slowest |\n|---|---|--:|--:|")
    with (
        closing(Workspace()) as workspace,
        tempfile.TemporaryDirectory() as folder,
        sync_playwright() as playwright,
    ):
        server = Server(workspace, port=0)
        threading.Thread(target=server.run, daemon=True).start()
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(server.address)
        for kind in KINDS:
            path = Path(folder, f"{kind}.json")
            path.write_text(json.dumps(random_plant(kind, np.random.default_rng(1), STATIONS)))
            print(f"| {kind} | {measure(page, workspace, path)} |", flush=True)


if __name__ == "__main__":
    main()
