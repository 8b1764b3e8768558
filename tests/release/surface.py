"""Lists the names, arguments, flags, defaults, columns and tags that a program can rely on.

Each entry of the list is a *promise*: a key such as "flags chain --top default", and its value.
A later release may add keys, and may add items at the end of a value that is a list.

To record a release, save the output of `python -m tests.release.surface` in `promises/`.
"""

import dataclasses
import inspect
import json
import tempfile
import typing
from contextlib import chdir
from pathlib import Path

import fragchain
from fragchain import cli

FILES = Path(__file__).with_name("files")
#: This folder has two small genomes, and what `fragchain align` wrote for them in each format.
ALIGNED = FILES / "aligned"

_GENOMES = "aligned/target.fa aligned/query.fa"
_PAF_COLUMN_COUNT = 12
_SPECIAL_METHODS = ("__len__", "__iter__", "__getitem__")
#: These commands each write a table, and write the same rows as PAF when given `--to paf`.
_TABLES_WITH_PAF = {
    "anchors": "chain --emit anchors anchors.tsv",
    "chains": "chain --emit chains anchors.tsv",
    "backtrace": "chain --emit backtrace anchors.tsv",
    "support": "chain --emit support anchors.tsv",
    "blocks": "chain -a glocal --emit blocks anchors.tsv",
    "k-anchors": "chain --emit anchors k-way.tsv",
    "k-chains": "chain --emit chains k-way.tsv",
    "k-backtrace": "chain --emit backtrace k-way.tsv",
}
_TABLES = {
    **_TABLES_WITH_PAF,
    "events": "chain --emit events aligned/alignment.paf",
    "summary": "chain --emit summary aligned/alignment.paf",
    "tree-seeds": "tree --emit seeds rna.dbn rna.dbn",
    "tree-chains": "tree --emit chains rna.dbn rna.dbn",
    "matches": f"anchors {_GENOMES}",
    "align-anchors": f"align --emit anchors {_GENOMES}",
    "align-blocks": f"align --emit blocks {_GENOMES}",
    "align-chains": f"align --emit chains {_GENOMES}",
    "align-events": f"align --emit events {_GENOMES}",
    "align-summary": f"align --emit summary {_GENOMES}",
}


def list_promises():
    """Return the promises that the installed package keeps, as a flat dictionary."""
    commands = cli.fragchain.commands
    surface = {
        "names": {name: _describe_name(getattr(fragchain, name)) for name in fragchain.__all__},
        "results": _describe_results(),
        "flags": {name: _describe_flags(command) for name, command in commands.items()},
        "columns": {name: _list_columns(command) for name, command in _TABLES.items()},
        "tags": {name: _list_tags(command) for name, command in _TABLES_WITH_PAF.items()},
        "stats": _describe_stats("chain anchors.tsv"),
        "align-stats": _describe_stats(f"align {_GENOMES}"),
    }
    return dict(_flatten(surface))


def _flatten(value, path=()):
    """Yield each leaf of nested dictionaries, with the keys that lead to it joined by spaces."""
    if isinstance(value, dict):
        for key in sorted(value):
            yield from _flatten(value[key], (*path, key))
    else:
        yield " ".join(path), value


def _describe_name(value):
    """Describe an exported name, which is a tuple of words, a function or a class."""
    if isinstance(value, tuple):
        return list(value)
    if not isinstance(value, type):
        return _describe_parameters(value)
    exception_bases = [base.__name__ for base in value.__mro__ if issubclass(base, Exception)]
    description = {"bases": dict.fromkeys(exception_bases, True)}
    names = set(dir(value))
    if dataclasses.is_dataclass(value) or hasattr(value, "_fields"):
        description["new"] = _describe_parameters(value)
        names.update(description["new"]["named"])
    return description | _describe_members(value, names)


def _describe_members(cls, names):
    """Map the public names of a class to their parameters, or to True if they are no methods."""
    description = {name: True for name in _SPECIAL_METHODS if name in names}
    for name in names:
        if not name.startswith("_"):
            member = getattr(cls, name, None)
            # A class method wraps its function.
            is_method = inspect.isfunction(getattr(member, "__func__", member))
            description[name] = _describe_parameters(member) if is_method else True
    return description


def _describe_parameters(function):
    """Return the order of the positional parameters, and the default of every parameter."""
    order, defaults = [], {}
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind == parameter.VAR_KEYWORD:
            # The annotation is Unpack[...] of a TypedDict, whose fields are the keywords.
            (keywords,) = typing.get_args(typing.get_type_hints(function)[name])
            defaults |= dict.fromkeys(keywords.__annotations__, "optional")
        elif name != "self":
            defaults[name] = repr(parameter.default)
            if parameter.kind <= parameter.POSITIONAL_OR_KEYWORD:
                order.append(name)
    return {"order": order, "named": defaults}


def _describe_results():
    """Describe the parts of results, which users reach although their types are not exported."""
    anchors = fragchain.read_anchors(FILES / "anchors.tsv")
    chains = fragchain.chain(anchors, support=True)
    multi_chains = fragchain.chain_multi(fragchain.read_multi_anchors(FILES / "k-way.tsv"))
    alignment = fragchain.align(ALIGNED / "target.fa", ALIGNED / "query.fa")
    description = {
        "Positions": list(anchors.positions._fields),
        "Members": list(chains.members._fields),
        "Backtrace": list(chains.backtrace._fields),
        "Support": list(chains.support._fields),
        "Blocks": list(chains.blocks()._fields),
        "MultiMembers": list(multi_chains.members._fields),
    }
    for name, table in ("Events", alignment.events()), ("Summary", alignment.summary()):
        description[name] = _describe_members(type(table), dir(table))
    return description


def _describe_flags(command):
    """Map each flag of a click command to its default, and to its choices if it has any."""
    return {
        flag: {
            "values": dict.fromkeys(getattr(option.type, "choices", ()), True),
            "default": repr(option.to_info_dict()["default"]),
        }
        for option in command.params
        for flag in option.opts
        if flag.startswith("-")
    }


def _list_columns(command):
    """Return the names in the header of the table that a command writes."""
    return _run(command).splitlines()[0].split("\t")


def _list_tags(command):
    """Return the names and types of the tags, such as "cn:i", of a command's longest PAF record."""
    records = [line.split("\t") for line in _run(f"{command} --to paf").splitlines()]
    tags = max(records, key=len)[_PAF_COLUMN_COUNT:]
    return [tag[: len("cn:i")] for tag in tags]


def _describe_stats(command):
    """Return the keys of the JSON that a command writes with `--stats`, two levels deep."""
    stats = json.loads(_run(f"{command} -o /dev/null", output_flag="--stats"))
    return {
        key: dict.fromkeys(value, True) if isinstance(value, dict) else True
        for key, value in stats.items()
    }


def _run(command, output_flag="-o"):
    """Run a command in `FILES`, and return the text of the file that `output_flag` asks for."""
    with tempfile.TemporaryDirectory() as folder, chdir(FILES):
        output = Path(folder, "output")
        assert cli.run([*command.split(), output_flag, str(output)]) == 0, command
        return output.read_text()


if __name__ == "__main__":
    for key, value in list_promises().items():
        print(key, json.dumps(value), sep="\t")
