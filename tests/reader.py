"""What a reader does to a live figure. A ``handle`` is an element with ``data-handle``."""


def numbers(live):
    """What the figure last computed."""
    return live.evaluate("figure => figure.numbers")


def numbers_as_text(live):
    """To see whether they have changed. Playwright is slow to carry a long list."""
    return live.evaluate("figure => JSON.stringify(figure.numbers)")


def middle(element):
    element.evaluate("e => e.scrollIntoView({block: 'center', behavior: 'instant'})")
    box = element.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag(handle, right, down):
    """Drag with the mouse, by so many pixels."""
    x, y = middle(handle)
    handle.page.mouse.move(x, y)
    handle.page.mouse.down()
    handle.page.mouse.move(x + right, y + down, steps=3)
    handle.page.mouse.up()


def swipe(handle, right, down):
    """Drag with a finger, by so many pixels."""
    x, y = middle(handle)
    screen = handle.page.context.new_cdp_session(handle.page)
    for kind, part in (("touchStart", 0), ("touchMove", 0.5), ("touchMove", 1)):
        finger = {"x": x + part * right, "y": y + part * down}
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [finger]})
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    handle.page.evaluate("new Promise(requestAnimationFrame)")


def assert_it_answers_mouse_touch_and_keys(live):
    """Every handle changes the numbers in each of the three ways. Some start at an edge."""
    handles = live.locator("[data-handle]:visible").all()
    assert handles
    ways = {
        "ArrowRight or ArrowLeft": lambda h, sign: h.press(f"Arrow{['Left', 'Right'][sign > 0]}"),
        "ArrowUp or ArrowDown": lambda h, sign: h.press(f"Arrow{['Down', 'Up'][sign > 0]}"),
        "mouse": lambda h, sign: drag(h, 24 * sign, -24 * sign),
        "touch": lambda h, sign: swipe(h, -24 * sign, 24 * sign),
    }
    for handle in handles:
        for way, move in ways.items():
            before = numbers_as_text(live)
            for sign in (1, -1):
                move(handle, sign)
                if changed := numbers_as_text(live) != before:
                    break
            assert changed, (handle.get_attribute("data-handle"), way)
    assert "NaN" not in live.inner_html()
