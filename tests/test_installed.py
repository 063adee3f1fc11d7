"""The product as its users get it: installed outside the checkout, and used as the docs say."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(sh|python|toml)\n(.*?)^```", re.DOTALL | re.MULTILINE)
SOURCES = ("fepipe", "geometries", "workflows", "pyproject.toml", "README.md", ".gitignore")


def call(*command, **options):
    done = subprocess.run(
        list(map(str, command)), capture_output=True, encoding="utf-8", timeout=280, **options
    )
    assert done.returncode == 0, f"{command}\n{done.stdout[-2000:]}\n{done.stderr[-2000:]}"
    return done.stdout


def copy_of_the_source(folder):
    folder.mkdir()
    for name in SOURCES:
        copy = shutil.copytree if (ROOT / name).is_dir() else shutil.copy
        copy(ROOT / name, folder / name)
    return folder


def install(requirement, home):
    """An environment with fepipe alone of its own; it borrows the other packages from this one."""
    call(sys.executable, "-m", "venv", "--without-pip", home)
    own = Path(sysconfig.get_path("purelib", vars={"base": home}))
    pip = (sys.executable, "-m", "pip", "--python", home / "bin/python", "install", "--no-deps")
    borrowed = {"PYTHONPATH": sysconfig.get_path("purelib")}
    call(
        *pip,
        "--no-index",
        "--no-build-isolation",
        "--ignore-installed",
        requirement,
        env=os.environ | borrowed,
    )
    (own / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    env = os.environ | {"PATH": f"{home / 'bin'}{os.pathsep}{os.environ['PATH']}"}
    found = call("python", "-c", "import fepipe; print(fepipe.__file__)", env=env, cwd=home)
    assert found.startswith(str(own))
    return env


@pytest.fixture(scope="module")
def from_wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    call(sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", folder, ROOT)
    env = install(next(folder.glob("*.whl")), folder / "environment")
    call("fepipe", "init", folder / "examples", env=env)
    return env, folder / "examples"


@pytest.fixture
def user(from_wheel, tmp_path):
    """Runs a command with the installed wheel, in a folder that `fepipe init` has filled."""
    env, examples = from_wheel
    shutil.copytree(examples, tmp_path, dirs_exist_ok=True)
    return lambda *command: call(*command, env=env, cwd=tmp_path)


def test_from_a_git_url(tmp_path):
    source = copy_of_the_source(tmp_path / "source")
    git = ("git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for words in (["init"], ["add", "."], ["commit", "-m", "All"]):
        call(*git, *words)
    env = install(f"git+{source.as_uri()}", tmp_path / "environment")
    call("fepipe", "init", "mine", env=env, cwd=tmp_path)
    assert "cycles" in call("fepipe", "run", "mine/workflows/butt_weld.toml", env=env, cwd=tmp_path)
    assert (tmp_path / "results/butt_weld/stress.vtu").is_file()


def test_every_workflow_runs_and_prints_one_screen(user, tmp_path):
    cases = sorted((ROOT / "workflows").glob("*.toml"))
    jobs = [
        ("study" if "study" in tomllib.loads(c.read_text("utf-8")) else "run", c.stem)
        for c in cases
    ]
    script = f"""
import contextlib, io, sys
from fepipe.cli.app import main
for command, name in {jobs}:
    sys.argv = ["fepipe", command, f"workflows/{{name}}.toml", "-o", name]
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        try:
            main()
        except SystemExit as stop:
            assert not stop.code, name
    lines = printed.getvalue().splitlines()
    assert len(lines) <= 30 and max(map(len, lines)) <= 120, (name, lines)
"""
    user("python", "-c", script)
    assert [name for _, name in jobs if not (tmp_path / name / "result.json").is_file()] == []


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if BLOCK.search(page.read_text(encoding="utf-8"))],
    ids=lambda page: str(page.relative_to(ROOT)),
)
def test_every_snippet(user, tmp_path, page):
    """A TOML block is saved under the name in its first comment, if it has one, and is run."""
    blocks = BLOCK.findall(page.read_text(encoding="utf-8"))
    shell = "".join(code for language, code in blocks if language == "sh")
    python = [code for language, code in blocks if language == "python"]
    for language, code in blocks:
        if language == "toml":
            named = re.match(r"# (\S+\.toml)", code)
            name = named[1] if named else "snippet.toml"
            (tmp_path / name).write_text(code, encoding="utf-8")
            if name not in shell + "".join(python):
                python.insert(0, f"import fepipe, tomllib; fepipe.run(tomllib.loads({code!r}))")
    outputs = [
        user("bash", "-euo", "pipefail", "-c", shell),
        user("python", "-c", "\n".join(python)),
    ]
    assert "Traceback" not in "".join(outputs)
