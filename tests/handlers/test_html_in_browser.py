"""The view in Chromium."""

import pytest
from support import HARBOUR, SAMPLES, browsing

import standoff
from standoff import Document, Layer, Link, Span

browser, page = browsing.browser, browsing.page

MARKUP = "</script></style></title><img src=x onerror=alert(1)>\"'&amp;$title<!--"


def story():
    mentions = [Span(0, 3, "name", {"number": "singular"}, "a"), Span(8, 13, "noun", id="b")]
    mentions += [Span(15, 18, "pronoun", id="c"), Span(24, 26, "pronoun", id="d")]
    links = [Link("chain", ["a", "c"], kind="schema"), Link("sees", ["a", "b"])]
    layers = [Layer("mentions", mentions), Layer("links", links=links)]
    return Document("Ada saw a dog. She took it home.", [*layers, Layer("s", [Span(0, 14, "s")])])


@pytest.fixture
def show(page, tmp_path):
    def show(document, **options):
        standoff.write(document, tmp_path / "view.html", "html", **options)
        page.goto((tmp_path / "view.html").as_uri())

    return show


def word(page, text):
    return page.locator("main span", has_text=text).first


def click(piece):
    piece.click(position={"x": 3, "y": 8})


def lit(page, name):
    return page.locator(f"main .{name}").all_text_contents()


def test_choosing_a_mention_lights_its_chain_and_relations(page, show):
    show(story())
    click(word(page, "Ada"))
    assert lit(page, "chosen") == ["Ada"]
    assert lit(page, "chained") == ["Ada", "She"]
    assert lit(page, "related") == ["Ada", "a dog"]
    assert page.locator("main svg text").all_text_contents() == ["sees"]
    page.locator("#panel").get_by_role("button", name="She").click()
    assert lit(page, "chosen") == ["She"]
    page.get_by_label("links").uncheck()
    assert lit(page, "chained") == []


def test_pointing_shows_features_and_a_lane_means_its_own_span(page, show):
    show(story())
    ada = word(page, "Ada")
    ada.hover(position={"x": 3, "y": 8})
    assert "singular" in page.locator("#tip").inner_text()
    box = ada.bounding_box()
    page.mouse.move(box["x"] + 5, box["y"] + box["height"] - 2)
    assert "".join(lit(page, "pointed")) == "Ada saw a dog."


def test_the_keyboard_reaches_every_span(page, show):
    show(story())
    while not page.locator("main:focus").count():
        page.keyboard.press("Tab")
    seen = []
    for _ in range(5):
        seen.append("".join(lit(page, "pointed")))
        page.keyboard.press("ArrowRight")
    assert seen == ["Ada saw a dog.", "Ada", "a dog", "She", "it"]
    page.keyboard.press("ArrowLeft")
    assert "pronoun" in page.locator("#tip").inner_text()
    page.keyboard.press("Enter")
    assert lit(page, "chained") == ["Ada", "She"]
    page.keyboard.press("Escape")
    assert lit(page, "chained") == []


def test_layers_switch_without_script(browser, tmp_path):
    standoff.write(standoff.load(HARBOUR, ["np"]), tmp_path / "view.html", "html")
    with browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        page.goto((tmp_path / "view.html").as_uri())
        assert "The ferry left at dawn." in page.locator("main").inner_text()
        with_lane = word(page, "ferry").bounding_box()["height"]
        page.get_by_label("np").uncheck()
        assert word(page, "ferry").bounding_box()["height"] < with_lane


def test_nothing_is_loaded(page, show):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    show(standoff.load(HARBOUR))
    assert requests == [page.url]


def test_markup_stays_text(page, show):
    span = Span(0, len(MARKUP), MARKUP, {MARKUP: MARKUP}, MARKUP)
    link = Link(MARKUP, [MARKUP, MARKUP], {MARKUP: MARKUP}, "link" + MARKUP)
    show(Document(MARKUP, [Layer(MARKUP, [span], [link])], MARKUP, metadata={MARKUP: MARKUP}))
    assert page.title() == MARKUP
    assert page.locator("main").text_content() == MARKUP
    assert MARKUP in page.locator("#legend").text_content()
    click(word(page, "script"))
    page.mouse.move(0, 0)
    word(page, "script").hover(position={"x": 3, "y": 8})
    assert page.locator("#tip").text_content().count(MARKUP) == 3
    assert page.locator("#panel").text_content().count(MARKUP) >= 9
    assert page.locator("img").count() == 0


def test_arabic_runs_leftward_and_stays_joined(page, show):
    """Letters that lose their joins change their widths."""
    measure = """() => {
        const range = new Range();
        range.selectNodeContents(document.querySelector("main p"));
        return range.getBoundingClientRect().width;
    }"""
    ship = standoff.load(SAMPLES / "arabic" / "ship.txt")
    page.set_viewport_size({"width": 1600, "height": 800})
    show(Document(ship.text))
    uncut = page.evaluate(measure)
    show(ship)
    assert page.evaluate(measure) == pytest.approx(uncut, abs=1.5)
    assert word(page, "وصلت").bounding_box()["x"] > word(page, "السفينة").bounding_box()["x"]


def test_views_in_a_notebook_leave_the_page_and_each_other_alone(page):
    page.set_content("<main><p id='cell'>A cell</p></main>")
    style = "() => [...Object.values({...getComputedStyle(cell)})].join()"
    page.add_style_tag(content="p { width: 100px }")
    before = page.evaluate(style)
    html = story()._repr_html_()
    page.evaluate("html => document.body.insertAdjacentHTML('beforeend', html + html)", html)
    first, second = (page.locator("iframe").nth(number).content_frame for number in (0, 1))
    first.locator("#panel").wait_for()
    click(word(first, "Ada"))
    assert lit(first, "chained") == ["Ada", "She"]
    assert lit(second, "chained") == []
    assert page.evaluate(style) == before
    assert not page.locator("pre").first.is_visible()


def test_types_are_shown_on_demand_and_what_is_off_is_not_printed(page, show):
    show(story())
    types = page.locator("main sup:visible")
    assert types.count() == 0
    page.get_by_label("show types").check()
    assert [each.get_attribute("data-type") for each in types.all()][:2] == ["name", "noun"]
    page.get_by_label("mentions").uncheck()
    page.emulate_media(media="print")
    assert types.count() == 0
    assert page.locator("#legend bdi:visible").all_text_contents() == ["s", "links"]
    assert not page.locator("#panel").is_visible()
