"""`make site`, read in Chromium from the disk, with no network."""

import re

import public_api
import pytest
from browser import chromium
from playwright.sync_api import expect


@pytest.mark.slow
def test_the_site_builds_and_reads_offline(extra, tmp_path):
    assert extra("build_site").build(tmp_path) == 0
    for page in tmp_path.rglob("*.html"):
        assert not re.search(r'<(script|link|img)[^>]+(src|href)="(https?:)?//', page.read_text()), page
    reference = "".join(page.read_text() for page in (tmp_path / "reference").iterdir())
    assert [name for name, _ in public_api.callables() if f'id="{name}"' not in reference] == []
    assert 'id="kit.Model.symbols"' in reference and 'id="kit.Model.at_rest"' not in reference

    with chromium() as page:
        failed = []
        page.on("requestfailed", lambda request: failed.append(request.url))
        page.goto((tmp_path / "index.html").as_uri())
        page.locator("article").get_by_role("link", name=re.compile("^04")).click()
        expect(page.locator(".cell_output table mjx-container").first).to_be_visible(timeout=60_000)
        assert page.locator("mjx-merror").count() == 0
        figures = page.locator(".cell_output img")
        assert figures.count() >= 4
        assert all(figures.evaluate_all("images => images.map(image => image.naturalWidth)"))
        page.get_by_placeholder("Search").fill("Rouwenhorst")
        page.keyboard.press("Enter")
        page.get_by_role("link", name="kit.Rouwenhorst").click(timeout=60_000)
        expect(page.locator("[id='kit.Rouwenhorst']")).to_be_in_viewport()
        assert [url for url in failed if not url.startswith("file:")] == []
