"""Sojourn as it is installed from a wheel or a git URL, run away from the checkout."""

import re
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.service.models import TINY
from tests.service.processes import ROOT, Api

PACKAGES = ("solvers", "workers", "service", "client/sojourn_client")
LEFTOVERS = shutil.ignore_patterns("__pycache__", "*.egg-info", "build", ".*")
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
ALONE = ["--no-deps", "--no-build-isolation", "--no-index"]


@pytest.fixture
def source(tmp_path):
    """A copy, since a build leaves files beside its source."""
    copy = tmp_path / "source"
    for package in PACKAGES:
        shutil.copytree(ROOT / package, copy / package, ignore=LEFTOVERS)
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, copy)
    return copy


def wheel(source):
    subprocess.run([*PIP, "wheel", *ALONE, "--wheel-dir", source.parent, source], check=True)
    return next(source.parent.glob("sojourn-*.whl"))


def git_url(source):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    identity = ["-c", "user.name=test", "-c", "user.email=test@localhost"]
    for command in (["init", "-q"], ["add", "."], ["commit", "-qm", "All", "--no-gpg-sign"]):
        subprocess.run(["git", *identity, *command], cwd=source, check=True)
    return f"git+{source.as_uri()}"


def install(requirement, home):
    """Into an environment that borrows this one's libraries, but not its link to the checkout."""
    venv.create(home, symlinks=True)
    packages = next(home.glob("lib/python*/site-packages"))
    (packages / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    target = ["--python", home / "bin" / "python"]
    subprocess.run(
        [*PIP, *target, "install", *ALONE, "--ignore-installed", requirement], check=True
    )
    return packages


def files(folder):
    return {path.relative_to(folder) for path in folder.rglob("*") if path.is_file()}


def state(folder):
    return {path: path.lstat().st_mtime_ns for path in folder.rglob("*")}


@pytest.mark.parametrize("packed", [wheel, git_url])
def test_a_read_only_install_serves_the_page_and_simulates(packed, source, tmp_path):
    home = tmp_path / "environment"
    packages = install(packed(source), home)
    for package in PACKAGES:
        assert files(source / package) <= files(packages / Path(package).name)
    shutil.rmtree(source)
    subprocess.run(["chmod", "-R", "a-w", home], check=True)
    before = state(home)

    command = [home / "bin" / "sojourn", "serve", "--port", 0, "--workers", 1]
    with Api(command, tmp_path, PYTHONPATH="") as service:
        assert service.ready().numbers(service.submit("/v1/simulate", TINY))["system"]["throughput"]
        assets = re.findall(r'(?:src|href)="([^"#:]+)"', service.http.get("/").text)
        assert any(".js" in asset for asset in assets)
        assert all(service.http.get(asset).is_success for asset in assets)
        assert service.http.head("/web/plotly.min.js").is_success
        assert service.stop() == 0

    # Permissions do not bind root, so look for writes too.
    assert state(home) == before
    subprocess.run(["chmod", "-R", "u+w", home], check=True)
