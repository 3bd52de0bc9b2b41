"""No stranger gets in, and no secret gets out."""

import json
import stat

import pytest
import redis

from service.server import warn_if_exposed
from service.settings import Settings
from tests.service.models import QUEUE, TINY
from tests.service.processes import SOJOURN, Api, Process, Redis, eventually, serve

SOLVE = {"model": QUEUE}
KEYS = "first-s3cret", "second-s3cret"


def bearer(key):
    return {"Authorization": f"Bearer {key}"}


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    settings = {
        "SOJOURN_API_KEYS": ",".join([*KEYS, "hasty"]),
        "SOJOURN_CORS_ORIGINS": "https://planner.example",
        "SOJOURN_ALLOWED_HOSTS": "sojourn.example",
        "SOJOURN_RATE_LIMIT_PER_MINUTE": 20,
        "SOJOURN_ACCESS_LOG": 1,
    }
    with serve(tmp_path_factory.mktemp("guarded"), workers=1, **settings) as running:
        running.http.headers.update(bearer(KEYS[0]))
        yield running.ready()


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://elsewhere.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Host": "rebound.example", "Origin": "http://rebound.example"},
        {"Host": "127.0.0.1.rebound.example"},
    ],
)
def test_a_page_elsewhere_cannot_drive_it(service, headers):
    response = service.http.post("/v1/solve", json=SOLVE, headers=headers)
    assert (response.status_code, response.json()["code"]) == (403, "forbidden")


def test_its_own_page_and_its_local_names_can(service):
    for headers in ({"Origin": service.url}, {"Host": "localhost:8000"}, {"Host": "[::1]:8000"}):
        assert service.http.post("/v1/solve", json=SOLVE, headers=headers).status_code == 200


def test_listed_origins_and_hosts_can(guarded):
    headers = {"Origin": "https://planner.example", "Host": "sojourn.example"}
    response = guarded.http.post("/v1/solve", json=SOLVE, headers=headers)
    assert response.status_code == 200
    assert response.headers["Access-Control-Allow-Origin"] == headers["Origin"]
    asking = {"Access-Control-Request-Method": "POST", "Access-Control-Request-Headers": "prefer"}
    assert guarded.http.options("/v1/solve", headers=headers | asking).status_code == 200


def test_a_key_sees_only_its_own_jobs_and_idempotency_keys(guarded):
    same, other = {"Idempotency-Key": "shared"}, bearer(KEYS[1])
    ours = guarded.submit("/v1/simulate", TINY, **same)
    theirs = guarded.submit("/v1/simulate", TINY | {"seed": 2}, **same, **other)
    assert [job["id"] for job in guarded.http.get("/v1/jobs", headers=other).json()["jobs"]] == [
        theirs
    ]
    for method, suffix in ("GET", ""), ("POST", "/cancel"), ("DELETE", ""):
        assert (
            guarded.http.request(method, f"/v1/jobs/{ours}{suffix}", headers=other).status_code
            == 404
        )
    for path in ("/v1/jobs", "/v1/methods", "/metrics"):
        assert guarded.http.get(path, headers=bearer("guess")).status_code == 401


def test_the_rate_limit_is_for_each_key(guarded):
    answers = [
        guarded.http.post("/v1/solve", json=SOLVE, headers=bearer("hasty")) for _ in range(25)
    ]
    assert [answer.status_code for answer in answers[:20]] == [200] * 20
    assert (answers[-1].status_code, answers[-1].json()["code"]) == (429, "rate_limited")
    assert 1 <= int(answers[-1].headers["Retry-After"]) <= 3
    assert guarded.http.post("/v1/solve", json=SOLVE).status_code == 200


def test_logs_carry_request_and_job_ids_and_nothing_holds_a_key(guarded):
    response = guarded.http.post("/v1/simulate", json=TINY, headers={"X-Request-Id": "trace-7"})
    assert response.headers["X-Request-Id"] == "trace-7"
    eventually(lambda: guarded.log.count(response.json()["id"]) >= 2)
    lines = [json.loads(line) for line in guarded.log.splitlines() if "trace-7" in line]
    about_job = {line["role"] for line in lines if line.get("job_id") == response.json()["id"]}
    assert about_job == {"api", "worker"}
    stored = (path.read_bytes() for path in guarded.folder.rglob("*") if path.is_file())
    assert not any(b"s3cret" in content for content in stored)


def test_the_data_folder_belongs_to_its_owner_alone(guarded):
    folder = guarded.folder / "sojourn-data"
    private = [folder, folder / "redis.sock", *(folder / "appendonlydir").iterdir()]
    assert not any(stat.S_IMODE(path.stat().st_mode) & 0o077 for path in private)


def test_a_redis_password_reaches_no_log_and_weak_settings_get_a_warning(tmp_path):
    with Redis(tmp_path) as store:
        client = redis.Redis.from_url(store.url)
        client.config_set("appendfsync", "everysec")
        client.config_set("requirepass", "pa55word")
        url = {"SOJOURN_REDIS_URL": store.url.replace("//", "//:pa55word@")}
        with (
            Api([*SOJOURN, "api", "--port", 0], tmp_path, **url) as api,
            Process([*SOJOURN, "worker", "--workers", 1], tmp_path, **url) as worker,
        ):
            api.numbers(api.ready().submit("/v1/simulate", TINY))
            store.stop()
            eventually(lambda: "Connection to broker lost" in worker.log)
            assert "pa55word" not in api.http.get("/readyz").text + api.log + worker.log
            assert all("appendfsync everysec" in role.log for role in (api, worker))


def test_listening_widely_without_keys_gets_a_warning(caplog):
    warn_if_exposed(Settings(host="127.0.0.1", api_keys=""))
    warn_if_exposed(Settings(host="0.0.0.0", api_keys="key"))
    assert not caplog.text
    warn_if_exposed(Settings(host="0.0.0.0", api_keys=""))
    assert "SOJOURN_API_KEYS" in caplog.text
