"""Gives schemathesis each function's caller and real ids, from the file that schema.check.js writes."""

import json
from collections import Counter
from pathlib import Path

import schemathesis

SCENES = json.loads(Path("scenes.json").read_text())
# What no generator would hit upon.
KNOWN_FIELDS = {"rideId", "groupId", "offerId", "sessionId", "uid", "toUid", "startAt", "endAt"}
sent = Counter()


@schemathesis.hook
def before_call(context, case, kwargs):
    name = case.operation.path.lstrip("/")
    scene = SCENES[name]
    case.headers["Authorization"] = f"Bearer {scene['token']}"
    data = case.body.get("data") if isinstance(case.body, dict) else None
    if not isinstance(data, dict) or case.method.upper() != "POST":
        return
    sent[name] += 1
    if sent[name] == 1:
        case.body = {"data": scene["data"]}
    # Every fourth request keeps its generated ids.
    elif sent[name] % 4:
        real = {field: value for field, value in scene["data"].items() if field in KNOWN_FIELDS and field in data}
        case.body = {**case.body, "data": {**data, **real}}


@schemathesis.hook
def after_call(context, case, response):
    with open("answers.txt", "a") as answers:
        print(case.operation.path.lstrip("/"), response.status_code, file=answers)
