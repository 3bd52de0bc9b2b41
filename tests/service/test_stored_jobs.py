"""Jobs that a release stored open whole in every later one.

Each file in stored/ holds a release's Redis keys, and what its API said of each job. Never change
one: when the format changes, add another with `python -m tests.service.test_stored_jobs`.
"""

import base64
import json
import tempfile
from pathlib import Path

import pytest
import redis

from tests.service.models import ENDLESS, MEDIUM, QUEUE, TINY
from tests.service.processes import SOJOURN, Api, Process, Redis
from workers.record import FORMAT

FOLDER = Path(__file__).parent / "stored"
KEY = {"Idempotency-Key": "kept"}
PLACE = {"service": {"mean": 1}, "capacity": 1}
DEADLOCKING = {
    "kind": "network",
    "blocking": "after_service",
    "stations": [
        PLACE | {"name": "a", "arrivals": {"rate": 1}, "routing": {"b": 1}},
        PLACE | {"name": "b", "routing": {"a": 0.5}},
    ],
}


def api_on(store):
    forever = {"SOJOURN_JOB_TTL_SECONDS": 3e9}
    return Api([*SOJOURN, "api", "--port", 0, "--redis-url", store.url], store.folder, **forever)


def worker_on(store):
    return Process([*SOJOURN, "worker", "--workers", 2, "--redis-url", store.url], store.folder)


def test_the_present_format_has_a_file():
    assert (FOLDER / f"format-{FORMAT}.json").exists()


@pytest.mark.parametrize("file", sorted(FOLDER.glob("*.json")), ids=lambda file: file.stem)
def test_stored_jobs_open_and_unfinished_ones_finish(file, tmp_path):
    stored = json.loads(file.read_text())
    with Redis(tmp_path) as store, api_on(store) as api:
        client = redis.Redis.from_url(store.url)
        for command in stored["commands"]:
            client.execute_command(*(decoded(word) for word in command))
        assert [api.job(job["id"]) for job in stored["jobs"]] == stored["jobs"]
        assert len(api.http.get("/v1/jobs").json()["jobs"]) == len(stored["jobs"])
        assert api.submit("/v1/simulate", TINY, **KEY) == stored["jobs"][0]["id"]
        with worker_on(store):
            *_, running, queued = (job["id"] for job in stored["jobs"])
            result = api.numbers(running)
            assert result["run"]["replications"] == MEDIUM["replications"]
            assert result["system"]["mean_wait"] == pytest.approx(0.6687, rel=0.01)
            assert api.job(queued, wait=60)["result"]["system"]["utilization"] == 0.9


def encoded(word):
    try:
        return word.decode("ascii")
    except UnicodeDecodeError:
        return {"base64": base64.b64encode(word).decode()}


def decoded(word):
    return base64.b64decode(word["base64"]) if isinstance(word, dict) else word


def commands_for(client, key):
    kind = client.type(key)
    if kind == b"hash":
        return [b"HSET", key, *(word for pair in client.hgetall(key).items() for word in pair)]
    if kind == b"zset":
        members = client.zrange(key, 0, -1, withscores=True)
        return [b"ZADD", key, *(word for name, at in members for word in (b"%d" % at, name))]
    return (
        [b"SADD", key, *client.smembers(key)] if kind == b"set" else [b"SET", key, client.get(key)]
    )


def record_present_format(folder):
    with Redis(folder) as store, api_on(store) as api:
        with worker_on(store):
            ids = [api.ready().submit("/v1/simulate", TINY, **KEY)]
            ids.append(api.submit("/v1/simulate", {"model": DEADLOCKING}))
            assert [api.job(job_id, 60)["status"] for job_id in ids] == ["succeeded", "failed"]
            ids.append(api.submit("/v1/simulate", ENDLESS))
            api.http.post(f"/v1/jobs/{ids[-1]}/cancel")
            ids.append(api.submit("/v1/simulate", MEDIUM))
            while api.job(ids[-1], wait=0.05)["progress"] < 0.2:
                pass
        ids.append(api.submit("/v1/solve", {"model": QUEUE}, Prefer="respond-async"))
        client = redis.Redis.from_url(store.url)
        transient = (b"sojourn:steps", b"sojourn:workers", b"sojourn:slots")
        keys = sorted(key for key in client.keys("sojourn:*") if not key.startswith(transient))
        commands = [[encoded(word) for word in commands_for(client, key)] for key in keys]
        stored = {"jobs": [api.job(job_id) for job_id in ids], "commands": commands}
    with (FOLDER / f"format-{FORMAT}.json").open("x") as file:
        json.dump(stored, file, indent=1)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        record_present_format(Path(scratch))
