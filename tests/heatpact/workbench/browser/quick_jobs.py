"""Jobs that a page starts, done in the tests' own process. That saves the seconds that a new one takes to start."""

from urllib.parse import parse_qsl, urlsplit

from tests.heatpact.workbench.solving import asking, solved


def solve_here(page, folder):
    """The page's request reaches the same route as ever, and is answered once the job has ended."""

    def start(route):
        address = urlsplit(route.request.url)
        query, body = dict(parse_qsl(address.query)), route.request.post_data_json
        ask = asking(folder / query["project"])
        route.fulfill(json={"result": solved(ask, route=address.path.removeprefix("/api/"), body=body, **query)})

    for name in ("jobs", "solve-at"):
        page.route(f"**/api/{name}?*", start)
