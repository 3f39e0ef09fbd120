"""The public surface as plain data, and the ways in which a later one can break a program."""

import importlib
import inspect

import click

import lagraphpy

POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
VARIADIC = ("VAR_POSITIONAL", "VAR_KEYWORD")
PROTOCOLS = (
    *("__array__", "__contains__", "__enter__", "__exit__", "__getitem__", "__iter__", "__len__"),
    *("__call__", "__networkx_backend__", "_repr_html_"),
)


def find(path):
    """The object at "module:name". `Labels` is not exported, and is reached as a user does."""
    if path == "Graph.labels":
        return type(lagraphpy.Graph.from_edges([(0, 1)]).labels)
    module, name = path.split(":")
    return getattr(importlib.import_module(module), name)


def parameters(function):
    """Each parameter as [name, kind], and then the repr of its default if it has one."""
    return [
        [p.name, p.kind.name, *([] if p.default is p.empty else [repr(p.default)])]
        for p in inspect.signature(function).parameters.values()
    ]


def members(cls):
    """The parameters of each public method of `cls`, and None for each other attribute."""
    found = dict.fromkeys(getattr(cls, "__dataclass_fields__", ()))
    for base in reversed(cls.__mro__):
        if not base.__module__.startswith(("lagraphpy", "collections")):
            continue
        for name in vars(base):
            value = getattr(cls, name, None)
            if name in PROTOCOLS:
                found[name] = None
            elif name == "__init__" or not name.startswith("_"):
                is_method = inspect.isfunction(value) or inspect.ismethod(value)
                found[name] = parameters(value) if is_method else None
    return found


def describe(value):
    """What a program can rely on in a module's attribute."""
    if isinstance(value, click.Command) or inspect.ismodule(value):
        return {}
    if not inspect.isclass(value):
        return {"parameters": parameters(value)}
    bases = [base.__name__ for base in value.__mro__[1:] if base.__name__[0] != "_"]
    return {"bases": bases, "members": members(value)}


def subcommand(words):
    """The click command that `lagraphpy WORDS` runs."""
    command = find("lagraphpy.cli:main")
    for word in words.split():
        command = command.get_command(click.Context(command), word)
    return command


def options(command):
    """The flags of a command by each spelling, and its arguments by their place."""
    context = click.Context(command, **command.context_settings)
    found, place = {}, 0
    for parameter in command.get_params(context):
        info = parameter.to_info_dict()
        facts = {key: info[key] for key in ("required", "nargs", "multiple")}
        facts |= {"default": repr(info["default"]), "takes_value": not info.get("is_flag")}
        facts |= {key: info["type"].get(key) for key in ("choices", "min", "max")}
        if isinstance(parameter, click.Argument):
            found[f"argument {(place := place + 1)}"] = facts
        else:
            found |= dict.fromkeys(sorted(parameter.opts + parameter.secondary_opts), facts)
    return found


def broken_calls(old, new):
    """Why a call that fitted the parameters `old` may fail, or mean something else, with `new`."""
    places = [name for name, kind, *_ in new if kind in POSITIONAL]
    by_name = {name: rest for name, *rest in new}
    known = set()
    for place, (name, kind, *default) in enumerate(old):
        if kind in VARIADIC:
            if kind not in [kind for _, kind, *_ in new]:
                yield f"*{name} is gone"
            continue
        if kind == "POSITIONAL_ONLY" and place < len(places):
            name = places[place]
        known.add(name)
        if name not in by_name:
            yield f"{name} is gone"
            continue
        new_kind, *new_default = by_name[name]
        if kind in POSITIONAL and places[place : place + 1] != [name]:
            yield f"{name} has left position {place}"
        if kind != new_kind == "POSITIONAL_ONLY":
            yield f"{name} is no longer a keyword"
        if default and default != new_default:
            yield f"the default of {name} was {default[0]}"
    for name, kind, *default in new:
        if name not in known and kind not in VARIADIC and not default:
            yield f"{name} is new and has no default"


def broken_uses(old, new):
    """Why a program that used what `describe` gave as `old` may break with `new`."""
    if "parameters" in old:
        yield from broken_calls(old["parameters"], new["parameters"])
    yield from (f"it is no {base}" for base in old.get("bases", ()) if base not in new["bases"])
    for name, was in old.get("members", {}).items():
        if name not in new["members"]:
            yield f".{name} is gone"
        elif (was is None) != (new["members"][name] is None):
            yield f".{name} has changed between method and attribute"
        elif was is not None:
            yield from (f".{name}: {why}" for why in broken_calls(was, new["members"][name]))


def broken_commands(old, new):
    """Why a command line that fitted the options `old` may break with `new`."""
    for name, was in old.items():
        if (now := new.get(name)) is None:
            yield f"{name} is gone"
            continue
        for key in ("nargs", "takes_value", *([] if was["required"] else ["default"])):
            if was[key] != now[key]:
                yield f"{name} had {key} {was[key]}"
        narrower = (
            now["required"] > was["required"]
            or now["multiple"] < was["multiple"]
            or (now["choices"] and not set(was["choices"] or [None]) <= set(now["choices"]))
            or (now["min"] is not None and (was["min"] is None or now["min"] > was["min"]))
            or (now["max"] is not None and (was["max"] is None or now["max"] < was["max"]))
        )
        if narrower:
            yield f"{name} accepts less"
    yield from (f"{n} is new and required" for n in new if n not in old and new[n]["required"])
