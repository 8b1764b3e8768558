"""Lists what a program can rely on. `python -m tests.release.surface` prints it, for a release."""

import dataclasses
import inspect
import json
import subprocess
import sys
import typing
from pathlib import Path

import fragchain
from fragchain import cli

FILES = Path(__file__).with_name("files")
#: The arguments of `fragchain chain` for each kind of output.
OUTPUTS = {
    **{
        emit: f"--emit {emit} anchors.tsv" for emit in ("anchors", "chains", "backtrace", "support")
    },
    "blocks": "-a glocal --emit blocks anchors.tsv",
    **{f"k-{emit}": f"--emit {emit} k-way.tsv" for emit in ("anchors", "chains", "backtrace")},
}


def _output(args):
    command = [sys.executable, "-m", "fragchain", *args.split()]
    return subprocess.run(command, cwd=FILES, capture_output=True, text=True, check=True).stdout


def _parameters(function):
    """Those that can be given by position, in order, and then each with its default."""
    found = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    named = {p.name: repr(p.default) for p in found if p.kind != p.VAR_KEYWORD}
    for hint in (typing.get_type_hints(function)[p.name] for p in found if p.kind == p.VAR_KEYWORD):
        named |= dict.fromkeys(typing.get_args(hint)[0].__annotations__, "optional")
    return {"order": [p.name for p in found if p.kind <= p.POSITIONAL_OR_KEYWORD], "named": named}


def _describe(value):
    if isinstance(value, tuple):
        return list(value)
    if not isinstance(value, type):
        return _parameters(value)
    found = {
        "bases": {base.__name__: True for base in value.__mro__ if issubclass(base, Exception)}
    }
    if dataclasses.is_dataclass(value) or hasattr(value, "_fields"):
        found["new"] = _parameters(value)
    for name in {*dir(value), *found.get("new", {}).get("named", ())}:
        member = getattr(value, name, None)
        if not name.startswith("_") or name in ("__len__", "__iter__", "__getitem__"):
            is_ours = inspect.isfunction(getattr(member, "__func__", member))
            found[name] = _parameters(member) if is_ours and name[0] != "_" else True
    return found


def _results():
    """The tuples that results are made of, whose types are not exported."""
    anchors = fragchain.read_anchors(FILES / "anchors.tsv")
    chains = fragchain.chain(anchors, support=True)
    multi = fragchain.chain_multi(fragchain.read_multi_anchors(FILES / "k-way.tsv"))
    parts = chains.members, chains.backtrace, chains.support, chains.blocks(), multi.members
    return {type(part).__name__: list(part._fields) for part in (*parts, anchors.positions)}


def _options(command):
    return {
        flag: {
            "values": dict.fromkeys(getattr(option.type, "choices", ()), True),
            "default": repr(option.to_info_dict()["default"]),
        }
        for option in command.params
        for flag in option.opts
        if flag.startswith("-")
    }


def _tags(args):
    lines = _output(f"chain --to paf {args}").splitlines()
    return [field[:4] for field in max((line.split("\t")[12:] for line in lines), key=len)]


def _surface():
    columns = {name: f"chain {args}" for name, args in OUTPUTS.items()}
    columns |= {f"tree-{e}": f"tree --emit {e} rna.dbn rna.dbn" for e in ("seeds", "chains")}
    stats = json.loads(_output("chain -o /dev/null --stats /dev/stdout anchors.tsv"))
    return {
        "names": {name: _describe(getattr(fragchain, name)) for name in fragchain.__all__},
        "results": _results(),
        "flags": {name: _options(command) for name, command in cli.fragchain.commands.items()},
        "columns": {name: _output(args).split("\n")[0].split() for name, args in columns.items()},
        "tags": {name: _tags(args) for name, args in OUTPUTS.items()},
        "stats": {
            key: dict.fromkeys(value, True) if isinstance(value, dict) else True
            for key, value in stats.items()
        },
    }


def _leaves(path, value):
    if not isinstance(value, dict):
        yield " ".join(path), value
    for key in sorted(value) if isinstance(value, dict) else ():
        yield from _leaves((*path, key), value[key])


def promises():
    """A later release may add keys, and items at the end of a list."""
    return dict(_leaves((), _surface()))


if __name__ == "__main__":
    print(*(f"{key}\t{json.dumps(value)}" for key, value in promises().items()), sep="\n")
