"""The public names, and the direction of imports."""

import ast
import re
from collections import Counter, defaultdict
from graphlib import TopologicalSorter
from itertools import count
from pathlib import Path

import pytest

import dtdp_xl

ROOT = Path(__file__).parent.parent
LAYERS = (
    {"errors", "installation", "limits", "workers"},
    {"model"},
    {"solve", "simulation"},
    {"planning"},
    {"advice"},
    {"solving"},
    {"cells"},
    {"inputs"},
    {"report"},
    {"books"},
    {"arguments", "paths", "starters", "studies"},
    {"api"},
    {"batch"},
    {"udfs"},
    {"addin"},
    {"cli", "__init__", "__main__"},
)
ONLY_IMPORTERS = {"pulp": {"solve"}, "highspy": {"solve"}, "openpyxl": {"books", "addin"}}
TREES = {
    path.relative_to(ROOT).with_suffix("").parts: ast.parse(path.read_text(encoding="utf-8"))
    for path in (ROOT / "dtdp_xl").rglob("*.py")
}


def imports_of(tree):
    """Each import's module, as the parts of its path, and the name that is taken from it, if any."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from ((tuple(alias.name.split(".")), None) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = tuple(node.module.split("."))
            for alias in node.names:
                yield ((*module, alias.name), None) if (*module, alias.name) in TREES else (module, alias.name)


IMPORTS = [
    (own, module if module in TREES else (*module, "__init__"), name)
    for own, tree in TREES.items()
    for module, name in imports_of(tree)
]
OWN_IMPORTS = [(own, module, name) for own, module, name in IMPORTS if module in TREES]


def test_packages_import_only_from_the_layers_under_them():
    rank = {name: number for number, layer in enumerate(LAYERS) for name in layer}
    assert [(own, module) for own, module, _ in OWN_IMPORTS if rank[module[1]] > rank[own[1]]] == []
    assert [(own, module) for own, module, _ in IMPORTS if own[1] not in ONLY_IMPORTERS.get(module[0], own)] == []


def test_no_files_or_folders_import_each_other_in_a_circle():
    needs = defaultdict(set)
    for own, module, _ in OWN_IMPORTS:
        depth = next(n for n in count(1) if own[:n] != module[:n])
        needs[own[:depth]].add(module[:depth])
    TopologicalSorter(needs).prepare()
    assert needs


def test_no_subfolder_imports_from_its_parent():
    upwards = [
        (own, module)
        for own, module, _ in OWN_IMPORTS
        if 2 < len(module) < len(own) and own[: len(module) - 1] == module[:-1]
    ]
    assert upwards == []


def test_a_name_is_imported_from_the_module_that_defines_it():
    defined = {(own, getattr(node, "name", None)) for own, tree in TREES.items() for node in tree.body}
    borrowed = {(own, name) for own, _, name in OWN_IMPORTS if name} - defined
    assert [(own, name) for own, module, name in OWN_IMPORTS if (module, name) in borrowed] == []


def test_no_two_classes_share_a_name():
    sources = (path.read_text(encoding="utf-8") for path in (ROOT / "dtdp_xl").rglob("*.py"))
    names = Counter(name for source in sources for name in re.findall(r"^class ([A-Z]\w*)", source, re.M))
    assert [name for name, times in names.items() if times > 1] == []


@pytest.mark.parametrize("name", dtdp_xl.__all__)
def test_every_public_name_loads_and_is_documented(name):
    assert getattr(dtdp_xl, name).__name__ == {"Line": "PlannedOrder"}.get(name, name)
    assert re.search(rf"`{name}\b", (ROOT / "docs" / "reference" / "python.md").read_text(encoding="utf-8"))


def test_the_examples_in_the_python_page_run(tmp_path, monkeypatch):
    (tmp_path / "book.xlsx").write_bytes((ROOT / "workbooks" / "example.xlsx").read_bytes())
    monkeypatch.chdir(tmp_path)
    names = {}
    for code in re.findall(
        r"```python\n(.*?)```", (ROOT / "docs" / "reference" / "python.md").read_text(encoding="utf-8"), re.S
    ):
        exec(code, names)
    assert (tmp_path / "book.solved.xlsx").exists()
    assert names["plan"].profit == pytest.approx(202.546)


def test_links_in_the_docs_lead_somewhere():
    broken = []
    for page in (*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md")):
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
            target = page.parent / file if file else page
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M) if anchor else []
            anchors = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
            if not target.exists() or (anchor and anchor not in anchors):
                broken.append(f"{page.name}: {file}#{anchor}")
    assert broken == []
