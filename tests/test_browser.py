import pytest
from browser import WAIT, chromium, drag, run_all_cells, serving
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
