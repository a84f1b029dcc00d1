"""Using the bin editor with a mouse."""


def open_tile(app, name):
    app.page.get_by_title(name, exact=True).click()
    app.page.get_by_role("group", name=f"Bins of {name}").wait_for()
    return app.settle()


def choose_bins(app, *titles):
    for title in titles:
        app.page.locator(".bin").and_(app.page.get_by_label(title, exact=True)).click()
    return app


def centre(locator):
    locator.scroll_into_view_if_needed()
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag(app, start, end):
    mouse = app.page.mouse
    mouse.move(*start)
    mouse.down()
    mouse.move(*end, steps=5)
    mouse.up()
    return app.settle()


def labels(app):
    return [row["Bin"] for row in app.table("Bins")]
