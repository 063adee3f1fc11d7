"""explore.html as a user works it. Every expected number is read from result.json."""

import re

import pytest

ARROW_TIP = """() => {
    const line = document.querySelector('#picture .annotation-arrow-g path');
    const end = line.getPointAtLength(line.getTotalLength()).matrixTransform(line.getScreenCTM());
    return [end.x, end.y + 5];
}"""


def shown(page, name):
    text = page.locator(f"#numbers dt:text-is('{name}') + dd").inner_text()
    return float(re.search(r"-?[\d.]+(e[-+]\d+)?", text)[0])


def column(page, number):
    return page.locator(f"tbody td:nth-child({number})").all_text_contents()


def test_a_weld_is_picked_in_the_turned_model_and_its_markup_stays_text(opened, explored, markup):
    folder, stored = explored("welds")
    welds = {weld["name"]: weld for weld in stored["welds"]}
    with opened(folder) as page:
        assert page.evaluate("picture.data[0].type") == "mesh3d"
        assert page.inner_text("h1") == markup
        assert column(page, 1) == list(welds)
        assert page.inner_text("#name") == stored["welds"][0]["name"]

        before = page.evaluate(ARROW_TIP)
        page.focus("#picture")
        page.keyboard.press("ArrowLeft")
        page.wait_for_function(f"() => Math.abs(({ARROW_TIP})()[0] - {before[0]}) > 1")
        tip = page.evaluate(ARROW_TIP)
        page.locator("tbody tr", has_text=markup).click()
        assert page.inner_text("#name") == markup
        assert page.locator("#picture .annotation-text").text_content() == markup
        assert page.locator("img, h1 *, #name *, td b").count() == 0
        weld = welds[markup]
        assert 0 <= shown(page, "Utilisation") - weld["utilisation"] + 1e-9 < 1e-3
        assert shown(page, "Highest range") == pytest.approx(weld["hot_spot"], rel=1e-4)
        path = page.evaluate("document.querySelector('#charts figure > div').data[0].y")
        assert path == weld["profile"]["stress"]

        # Plotly placed the arrow, so a click there checks the page's own projection.
        page.evaluate("scrollTo(0, 0)")
        page.mouse.click(*tip)
        page.wait_for_function("name => $('name').textContent === name", arg=next(iter(welds)))


def test_a_seam_is_sorted_and_stepped_along_by_keyboard_on_a_phone(opened, explored):
    folder, stored = explored("scan")
    with opened(folder, width=360, webgl=False) as page:
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        assert page.inner_text("#name") == "Section 5, right toe"
        assert "Undercut" in page.inner_text("#remarks")
        page.get_by_role("button", name="Go to place").press("Enter")

        page.get_by_role("button", name="Next").press("Enter")
        assert page.inner_text("#name") == "Section 6, right toe"
        toe = stored["sections"][5]["toes"][1]
        assert shown(page, "Flank angle") == pytest.approx(toe["flank_angle"], rel=1e-4)
        assert page.locator("figcaption").first.inner_text() == "Section 6"
        page.click("#picture")
        page.wait_for_function("() => $('name').textContent === 'Section 5, right toe'")

        heading = page.get_by_role("button", name="Position (mm)")
        heading.press("Enter")
        heading.press("Enter")
        positions = [float(each) for each in column(page, 2)]
        assert positions == sorted(positions, reverse=True)
        page.locator("th button").last.press("Tab")
        page.keyboard.press("End")
        page.keyboard.press("ArrowUp")
        name = column(page, 1)[-2]
        assert page.inner_text("#name") == name
        toe = stored["sections"][0]["toes"]["right" in name]
        assert shown(page, "Height") == pytest.approx(toe["height"], rel=1e-4)

        page.fill("#find", "section 3,")
        assert sorted(column(page, 1)) == ["Section 3, left toe", "Section 3, right toe"]
