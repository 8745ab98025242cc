"""The wait in the browser, from the end of a drag on the 9x9 to the finished truss. Needs Chromium on the PATH."""

import re
import shutil
import statistics
import subprocess
import sys
import time

from playwright.sync_api import sync_playwright

UNTIL_DONE = "async () => { while (document.body.dataset.state !== 'done') await new Promise(requestAnimationFrame) }"


def main():
    command = [sys.executable, "-m", "truss", "serve", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server, sync_playwright() as playwright:
        try:
            page, waits = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page(), []
            page.goto(re.search(r"http://\S+", server.stdout.readline())[0])
            page.wait_for_selector("body[data-state=done]", timeout=120_000)
            for _ in range(7):
                box = page.locator("#load-0-0").bounding_box()
                x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
                page.mouse.move(x, y)
                page.mouse.down()
                page.mouse.move(x, y - 28)
                page.mouse.up()
                started = time.perf_counter()
                page.evaluate(UNTIL_DONE)
                waits.append(time.perf_counter() - started)
        finally:
            server.terminate()
    print(f"median {statistics.median(waits):.2f} s, longest {max(waits):.2f} s, over {len(waits)} drags")


if __name__ == "__main__":
    main()
