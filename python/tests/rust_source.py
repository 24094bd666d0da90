"""Reads a model from its Rust source and its grid from its checkpoint, so that no twin is written twice."""

import re
from pathlib import Path

import mpdata as mp

ROOT = Path(__file__).parents[2]
STRING = r'"(?:[^"\\]|\\.)*"'


def split(text):
    """At the commas that no bracket or string holds."""
    parts, depth = [""], 0
    for token in re.findall(rf"{STRING}|.", text, flags=re.DOTALL):
        depth += (token in ("(", "[", "{")) - (token in (")", "]", "}"))
        if token == "," and depth == 0:
            parts.append("")
        else:
            parts[-1] += token
    return [part.strip() for part in parts if part.strip()]


def arguments(text):
    """Those without a key, and those with one. Rust's tokens mean the same in a string."""
    plain, keywords = [], {}
    for part in split(text):
        if setting := re.fullmatch(r"(\w+) = (.*)", part, flags=re.DOTALL):
            keywords[setting[1]] = setting[2].strip('"')
        elif part == "outflow":
            keywords[part] = True
        else:
            plain.append(part.strip('"'))
    return plain, keywords


def field(kind, attributes):
    if kind == "Derived":
        made = mp.Derived(*next(arguments(it)[0] for name, it in attributes if name == "define"))
    elif tracers := re.fullmatch(r"\[Scalar; (\d+)\]", kind):
        made = mp.Tracers(int(tracers[1]))
    else:
        made = getattr(mp, kind)()
    for name, text in attributes:
        if name != "define":
            plain, keywords = arguments(text)
            getattr(made, name)(*plain, **keywords)
    return made


def model_class(path, name, **functions):
    """The class for the struct of this `name`. Each parameter is 1 until a checkpoint gives its value."""
    source = re.sub(r"(?m)^\s*//.*$", "", (ROOT / path).read_text(encoding="utf-8"))
    head = rf"#\[mpdata_model\(((?:(?!#\[).)*?)\)\]\s*(?:pub\S* )?struct {name} \{{"
    found = re.search(head + r"(.*?)\n *\}\n", source, flags=re.DOTALL)
    lists, keywords = arguments(found[1])
    keywords.update(re.fullmatch(r"(\w+)\((.*)\)", it).groups() for it in lists)
    body = {"__annotations__": {}, **functions}
    for member in split(found[2]):
        attributes = re.findall(r"#\[(\w+)\((.*?)\)\]\n", member, flags=re.DOTALL)
        member, kind = re.search(r"(\w+): ([^\n]*)$", member).groups()
        if kind in ("f32", "f64"):
            body["__annotations__"][member], body[member] = float, 1.0
        else:
            body[member] = field(kind, attributes)
    return type(name, (mp.Model,), body, **keywords)


def name_in(checkpoint):
    header = Path(checkpoint).read_bytes()
    start = header.index(b"mpdata_model") + len("mpdata_model") + 8
    return header[start:][: int.from_bytes(header[start - 4 : start])].decode()


def grid_in(checkpoint):
    ends = "periodic|cyclic|open|rigid|polar"
    axis = rf"(\d+) points from (\S+) by (\S+), ({ends}) to ({ends})"
    found = re.findall(axis, Path(checkpoint).read_bytes()[:2000].decode(errors="replace"))
    return [mp.Axis(int(n), *ends, float(step), float(origin)) for n, origin, step, *ends in found]
