import contextlib
import os
import shutil
import subprocess

import pytest
import redis

from tests.service.processes import eventually
from workers import embedded
from workers.server_program import bundled_program, program_for, server_program

SYSTEM = shutil.which("redis-server")


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    server_program.cache_clear()
    yield tmp_path
    server_program.cache_clear()


def install(folder, name, version):
    (folder / name).write_text(f"#!/bin/sh\necho 'Redis server v={version} sha=0'\n")
    (folder / name).chmod(0o755)
    return str(folder / name)


@contextlib.contextmanager
def running(program, folder, *options):
    with embedded.reserve(folder) as server:
        process = subprocess.Popen([program, *server.command[1:], *options])
        client = redis.Redis(unix_socket_path=str(server.socket))

        def answers():
            with contextlib.suppress(redis.ConnectionError):
                return client.ping()

        try:
            eventually(answers)
            yield client
        finally:
            process.terminate()
            process.wait()


def test_the_systems_server_comes_first(path):
    installed = install(path, "redis-server", "7.0.15")
    assert server_program() == installed


def test_the_wheel_serves_where_the_system_has_only_an_old_one(path):
    install(path, "redis-server", "6.2.1")
    assert server_program() == bundled_program()
    assert os.access(server_program(), os.X_OK)


def test_a_folder_with_a_binary_snapshot_stays_with_valkey(path):
    installed, folder = install(path, "redis-server", "7.0.15"), path / "data"
    assert program_for(folder) == installed
    with running(bundled_program(), folder, "--aof-use-rdb-preamble", "yes"):
        pass
    assert program_for(folder) == bundled_program()


@pytest.mark.skipif(not SYSTEM, reason="redis-server is not installed")
@pytest.mark.parametrize("system_writes", [True, False])
def test_either_server_opens_the_others_folder(tmp_path, system_writes):
    writer, reader = [SYSTEM, bundled_program()][:: 1 if system_writes else -1]
    with running(writer, tmp_path) as client:
        client.hset("job", "request", b"\x00\xff")
        client.expire("job", 1000)
        client.zadd("waiting", {"step": 1.5})
        client.bgrewriteaof()
        eventually(lambda: client.info("persistence")["aof_rewrites"])
        eventually(lambda: not client.info("persistence")["aof_rewrite_in_progress"])
        client.rpush("steps", "after")
    with running(reader, tmp_path) as client:
        assert client.hget("job", "request") == b"\x00\xff"
        assert 0 < client.ttl("job") <= 1000
        assert client.zscore("waiting", "step") == 1.5
        assert client.lrange("steps", 0, -1) == [b"after"]
