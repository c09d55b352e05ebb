import ast
import re
import tomllib

import yaml
from conftest import ROOT

import powertables
from powertables._pipeline.digests import modules_behind

SOURCE = ROOT / "src/powertables"
# From the bottom up. A layer may import itself and those before its own group.
LAYERS = [
    ["_errors", "_limits"],
    ["_numerics"],
    ["_designs"],
    ["_inputs"],
    ["_render", "_checking"],
    ["_pipeline"],
    ["_cli", "_api"],
    ["__init__", "__main__"],
]
HEIGHT = {name: height for height, names in enumerate(LAYERS) for name in names}


def imports():
    for path in SOURCE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((path, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{path}: the code digests follow absolute imports only"
                yield from ((path, f"{node.module}.{alias.name}") for alias in node.names)


def test_layers_import_downward_only():
    ours = [(path, name.split(".")) for path, name in imports() if name.split(".")[0] == "powertables"]
    assert len(ours) > 200
    for path, (_, target, *_) in ours:
        layer = path.relative_to(SOURCE).parts[0].removesuffix(".py")
        assert target in (layer, "__version__") or HEIGHT[target] < HEIGHT[layer], f"{path} imports {target}"


def test_the_library_never_imports_snakemake():
    assert not [path for path, name in imports() if name.startswith("snakemake")]


def test_the_code_digests_see_every_import():
    for path, name in imports():
        module = ".".join(path.relative_to(SOURCE.parent).with_suffix("").parts)
        if name.startswith("powertables._") and not name.endswith("__") and not module.endswith("__"):
            assert {name, name.rpartition(".")[0]} & set(modules_behind([module])) - {"powertables"}, (path, name)


def test_the_public_api_is_two_functions():
    assert dir(powertables) == ["__version__", "describe", "solve"]
    assert all(path.name.startswith("_") for path in SOURCE.iterdir() if path.name != "py.typed")


def test_the_environments_agree_with_pyproject():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    conda = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert conda == ["python" + project["requires-python"], *project["dependencies"]]
    pinned, oldest = (
        dict(re.findall(r"(?m)^([\w-]+)==(\S+)", (ROOT / "requirements" / name).read_text()))
        for name in ("pinned.txt", "oldest.txt")
    )
    floors = dict(re.match(r"(\w+)>=([\d.]+)", requirement).groups() for requirement in project["dependencies"])
    assert floors.keys() <= pinned.keys()
    assert {name: version.removesuffix(".0") for name, version in oldest.items()}.items() >= {
        (n, floors[n]) for n in ("numpy", "scipy", "pandas")
    }
