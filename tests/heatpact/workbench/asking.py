"""Requests as the pages make them."""

import time

OWN = {"X-Heatpact": "1"}
HERE = {"project": "p", "case": "case.yaml"}


def change(ask, path, value):
    return ask("case", {"version": ask("case").json["version"], "changes": [{"path": path, "value": value}]}).json


def ended(ask, result):
    while (job := ask("job", result=result).json)["status"] in ("running", "stopping"):
        time.sleep(0.1)
    return job
