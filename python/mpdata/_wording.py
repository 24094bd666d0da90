"""Both languages have the same messages. Where one quotes Rust as its remedy, this quotes Python."""

import re
from collections.abc import Callable

OWN_FUNCTION = "define it in the class, as a `numba.cfunc` or a ctypes function"

_ARGUMENTS = "bed|coordinates|prs_scheme|real|rhs_scheme|scheme|solid|vip|vip_scheme"


def _attribute(match: re.Match[str]) -> str:
    """`#[edge(x, value = 0)]` is `.edge("x", value="0")`."""
    name, items = match[1], match[2]
    if name == "define":
        return "`mp.Derived(..)`"
    if name == "solve" and items is not None:
        return f'`.solve("{items}")`'
    if items in (None, ".."):
        return f"`.{name}(..)`"
    edge = re.match(r"([\w.]+), ", items) if name == "edge" else None
    parts = [f'"{edge[1]}"'] if edge else []
    for item in re.split(r", (?=scheme = )", items[edge.end() if edge else 0 :]):
        setting = re.fullmatch(r"(\w+) = (.*)", item)
        word = "outflow=True" if item == "outflow" else f'"{item}"'
        parts.append(f'{setting[1]}="{setting[2]}"' if setting else word)
    return f"`.{name}({', '.join(parts)})`".replace('".."', "..")


_REPLACEMENTS: list[tuple[str, str | Callable[[re.Match[str]], str]]] = [
    (r"call `\.(\w+)\(\.\.\)` on the builder", r"give `\1=..` when you build the model"),
    (r"give it a `#\[default\(\.\.\)\]`", "give it a default in the class"),
    (r"the builder has its own `\.(\w+)\(\.\.\)`", r"a model has its own `\1=..`"),
    (r"reserved for the macro", "reserved"),
    (r"that the macro cannot", "that the compiler cannot"),
    (r"declare it, as in `fn [^`]*`", OWN_FUNCTION),
    (r"declare a function of your own that calls this method", OWN_FUNCTION),
    (r", or use `Hdf5`", ""),
    (r"`#\[(\w+)(?:\(([^`]*)\))?\]`", _attribute),
    (r"`opts\(\.\.\)`", "`opts`"),
    (r"`(opts|dims)\(([\w, ]*)\)`", lambda match: f'`{match[1]}="{match[2].replace(",", "")}"`'),
    (rf"`({_ARGUMENTS}) = ([^`]*)`", r'`\1="\2"`'),
    (r"`outflow = ([^`]*)`", r'`outflow="\1"`'),
    (r"`(\w+): f(?:32|64)`", r"`\1: float`"),
    (r"`psi: Scalar`", "`psi = mp.Scalar()`"),
    (r"`(Axis|Grid|Input)::(\w+)`", r"`mp.\1.\2`"),
    (r"`\.select\(\.\.\)`", "`select=..`"),
    (r"`\.select\(([^`]*), \.\.\)`", r"`select={\1: ..}`"),
    (r"`\.(backwards|overwrite)\((?:true)?\)`", r"`\1=True`"),
    (r"`\.(axes|fill|starting|threads)\(([^`]*)\)`", r"`\1=\2`"),
    (
        r"`mpi::initialize_with_threading\(Threading::(\w+)\)`",
        lambda match: f'`mpi4py.rc.thread_level = "{match[1].lower()}"`',
    ),
]


def in_python(message: str) -> str:
    """The `message` with its remedies spelt in Python."""
    for pattern, replacement in _REPLACEMENTS:
        message = re.sub(pattern, replacement, message)
    return message
