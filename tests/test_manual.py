"""The manual says what the command does."""

import re
import shutil

import pytest

from fragchain import cli
from fragchain.model.glocal_costs import DEFAULT_COSTS
from fragchain.readers.glocal_costs import load_costs
from tests.conftest import EXAMPLES, needs, shell

ROOT = EXAMPLES.parent
PAGES = [ROOT / "README.md", EXAMPLES / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def steps(page):
    """Each command of the page's console blocks, with the output shown for it."""
    for block in re.findall(r"```console\n(.*?)```", page.read_text(), re.DOTALL):
        for step in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
            yield re.match(r"((?:.*\\\n)*.*)\n((?s:.*))", step).groups()


@needs("mummer")
@needs("bcftools")
@needs("iqtree2")
@pytest.mark.parametrize("name", ["README.md", "docs/guide.md"])
def test_the_commands_print_what_is_shown(tmp_path, name):
    folder = shutil.copytree(EXAMPLES, tmp_path / "examples")
    found = list(steps(ROOT / name))
    assert len(found) > 1
    for command, shown in found:
        out = shell(f"set +o pipefail; {command}", folder)
        assert [line.split() for line in out.splitlines()] == [
            line.split() for line in shown.splitlines()
        ], command


def test_the_reference_has_every_option():
    text = (ROOT / "docs/reference.md").read_text()
    for command in cli.fragchain.commands.values():
        for name in (name for option in command.params for name in option.opts):
            assert not name.startswith("-") or re.search(f"[`[]{name}[] `]", text), name


def test_the_costs_shown_are_the_built_in_ones(tmp_path):
    table = re.search(r"```\n(case .*?)```", (ROOT / "docs/gap-costs.md").read_text(), re.DOTALL)
    (tmp_path / "costs").write_text(table[1])
    assert load_costs(tmp_path / "costs") == DEFAULT_COSTS


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE) if anchor else [""]
        assert anchor in [re.sub(r"[^\w-]", "", h.lower().replace(" ", "-")) for h in headings]
