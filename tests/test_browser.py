import pytest
from browser import WAIT, chromium, drag, faults, run_all_cells, serving, slides
from playwright.sync_api import expect


@pytest.mark.slow
def test_the_lab_opens_on_the_first_lesson_and_sliders_change_the_multiplier(tmp_path):
    with chromium(900) as page, serving(tmp_path, "lab", str(tmp_path / "my course")) as (at, key):
        page.goto(at + key)
        expect(page.get_by_role("heading", name="Start here")).to_be_visible(timeout=WAIT)

        page.goto(f"{at}/lab/workspaces/second/tree/notebooks/02_fiscal_stress.ipynb")
        run_all_cells(page)
        page.get_by_role("heading", name="Explore").evaluate("heading => heading.scrollIntoView()")
        panel = page.locator(".widget-vbox", has_text="shock to capital quality")
        picture, alert = panel.locator("img"), panel.get_by_role("alert")
        debt, shock = (panel.locator(".widget-slider").nth(k) for k in (0, 1))
        for slider, share in [(debt, 0.5), (shock, 0.3)]:
            before = picture.get_attribute("src")
            drag(page, slider, share)
            expect(picture).not_to_have_attribute("src", before, timeout=WAIT)
        page.screenshot(path=tmp_path / "moved.png")

        before = picture.get_attribute("src")
        drag(page, shock, 0)
        expect(alert).to_contain_text("RegimeCycleError", timeout=WAIT)
        assert picture.get_attribute("src") == before
        page.screenshot(path=tmp_path / "refused.png")
        panel.get_by_role("button", name="Reset").click()
        expect(alert).to_have_count(0, timeout=WAIT)


@pytest.mark.slow
def test_a_deck_pages_to_its_end_offline_with_live_sliders(tmp_path):
    with chromium() as page, serving(tmp_path, "present", "1") as (at, key):
        asked, moved, equations = [], 0, 0
        page.on("request", lambda request: asked.append(request.url))
        page.goto(at + key, timeout=WAIT)
        for number in slides(page):
            assert faults(page) == [], number
            equations += page.locator("[data-shown] mjx-container").count()
            if (sliders := page.locator("[data-shown] .widget-slider")).count():
                picture = page.locator("[data-shown] .widget-image")
                before = picture.get_attribute("src")
                drag(page, sliders.first, 0.37)
                expect(picture).not_to_have_attribute("src", before, timeout=WAIT)
                moved += 1
        assert number > 15
        assert moved >= 2
        assert equations > 20
        assert [url for url in asked if not url.startswith((at, "blob:", "data:"))] == []
