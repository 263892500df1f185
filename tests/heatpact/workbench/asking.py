"""Requests as the pages make them."""

import time

OWN = {"X-Heatpact": "1"}
HERE = {"project": "p", "case": "case.yaml"}


def asking_through(client, place=HERE):
    def ask(route, body=None, **query):
        method, given = "GET" if body is None else "POST", {"data": body} if isinstance(body, bytes) else {"json": body}
        return client.open(f"/api/{route}", method=method, query_string=place | query, headers=OWN, **given)

    return ask


def change(ask, path, value):
    return ask("case", {"version": ask("case").json["version"], "changes": [{"path": path, "value": value}]}).json


def wait_until(is_so, seconds=120):
    deadline = time.monotonic() + seconds
    while not is_so():
        assert time.monotonic() < deadline, f"It has not come about within {seconds} s."
        time.sleep(0.05)


def ended(ask, result):
    wait_until(lambda: ask("job", result=result).json["status"] not in ("running", "stopping"))
    return ask("job", result=result).json
