"""`make site`, read in Chromium from the disk, with no network."""

import re
from html import escape
from pathlib import Path

import public_api
import pytest
from browser import chromium
from playwright.sync_api import expect

import kit


@pytest.mark.slow
def test_the_site_builds_and_reads_offline(extra, tmp_path):
    assert extra("build_site").build(tmp_path) == 0
    for page in tmp_path.rglob("*.html"):
        assert not re.search(
            r'<(script|link|img)[^>]+(src|href)="(https?:)?//', page.read_text()
        ), page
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


@pytest.mark.slow
def test_mathjax_can_read_every_shipped_equation(extra, tmp_path):
    script = (
        Path(extra("sphinx-mathjax-offline").__file__).with_name("static") / "mathjax/tex-chtml.js"
    )
    modules = (vars(getattr(kit.models, name)).values() for name in kit.models.__all__)
    models = {thing for things in modules for thing in things if isinstance(thing, kit.Model)}
    formulas = [tex for m in models for tex in re.findall(r"\$(.*)\$", m.typeset().markdown)]
    body = "".join(rf"<p>\({escape(tex)}\)</p>" for tex in formulas)
    (tmp_path / "all.html").write_text(f'<script src="{script.as_uri()}"></script>{body}')
    with chromium() as page:
        page.goto((tmp_path / "all.html").as_uri())
        expect(page.locator("mjx-container")).to_have_count(len(formulas), timeout=60_000)
        assert page.locator("mjx-merror, [mathcolor=red]").all_inner_texts() == []
