"""The package away from its checkout. Its dependencies come from the running environment, so no network is needed."""

import sys
import zipfile

import pytest
from conftest import execute

PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]


def succeed(*command, **options):
    done = execute(command, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_installed_package_works_in_a_folder_with_a_space(source, checkout, tmp_path):
    if source == "wheel":
        # This builds the sdist, and the wheel from that.
        succeed(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, checkout)
        requirement = next(tmp_path.glob("*.whl"))
        shipped = {name.removeprefix("powertables/_bundle/") for name in zipfile.ZipFile(requirement).namelist()}
        own = [path for name in ("workflow", "config") for path in (checkout / name).rglob("*") if path.is_file()]
        assert {path.relative_to(checkout).as_posix() for path in own} <= shipped
    else:
        checkout = checkout.rename(tmp_path / "repository")
        for words in (
            ["init"],
            ["add", "."],
            ["-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-m", "test"],
        ):
            succeed("git", *words, cwd=checkout)
        requirement = f"git+{checkout.as_uri()}"
    site, folder = tmp_path / "site packages", tmp_path / "my study"
    succeed(*PIP, "install", *OFFLINE, "--no-compile", "--target", site, requirement)
    checkout.rename(tmp_path / "gone")
    folder.mkdir()
    there, program = {"cwd": folder, "env": {"PYTHONPATH": str(site)}}, site / "bin/powertables"

    code = "import powertables as p; print(p.__file__, p.solve('chi_square', e=0.09, df=2, power=0.8).n[0])"
    assert succeed(sys.executable, "-c", code, **there) == f"{site}/powertables/__init__.py 108\n"
    succeed(program, "init", **there)
    assert "Wrote 2 tables and 1 picture" in succeed(program, "run", "config.yaml", "--out", "my tables", **there)
    assert {path.name for path in (folder / "my tables").glob("*.md")} == {
        "two_arms.md",
        "chi_square_power.md",
        "verification.md",
    }
    assert source == "git" or "kim_eom_1" in succeed(program, "run", "--out", "bundled", "--", "--dry-run", **there)
