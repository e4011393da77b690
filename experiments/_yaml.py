"""YAML as people write it. A number means what it means to an engineer: 070 is seventy."""

import re
from pathlib import Path
from typing import Any

import yaml

from validation import InputError

_TAG = "tag:yaml.org,2002:"
_WHOLE = re.compile(r"[-+]?[0-9]+(_[0-9]+)*")
_REAL = re.compile(r"[-+]?([0-9][0-9_]*\.?[0-9_]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_MOST_NODES = 100_000  # aliases of aliases can multiply a small file without end


class _Loader(yaml.SafeLoader):
    """Also takes the paths that OmegaConf saves."""


_Loader.add_multi_constructor(
    f"{_TAG}python/object/apply:pathlib.",
    lambda loader, kind, node: str(Path(*loader.construct_sequence(node))),
)


def parse_keys(text: str, path: Path) -> dict[Any, Any]:
    """The one mapping that `text` holds. `path` is for messages."""
    try:
        documents = yaml.compose_all(_with_plain_spaces(text, path), _Loader)
        roots = [root for root in documents if root.tag != f"{_TAG}null"]
        if not roots:
            return {}
        if len(roots) > 1:
            raise InputError(f"{_place(path, roots[1])}: a second document starts here")
        if not isinstance(roots[0], yaml.MappingNode):
            raise InputError(f"{_place(path, roots[0])}: expected lines such as key: value")
        _revise(roots[0], path)
        return dict(_Loader("").construct_document(roots[0]))
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        problem = ", ".join(filter(None, (error.context, error.problem)))
        raise InputError(f"{path}{line}: not valid YAML: {problem}") from None
    except InputError:
        raise
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid YAML: {error}") from None


def _with_plain_spaces(text: str, path: Path) -> str:
    """Text that was pasted from a page has no-break spaces, and PyYAML takes no tab at all."""
    lines = [line.rstrip() for line in text.replace("\u00a0", " ").split("\n")]
    for number, line in enumerate(lines, 1):
        if re.match(r" *\t\s*[^\s#]", line):
            raise InputError(f"{path}, line {number}: indent with spaces, not with tabs")
    return "\n".join(lines).replace("\t", " ")


def _place(path: Path, node: yaml.Node) -> str:
    return f"{path}, line {node.start_mark.line + 1}"


def _revise(root: yaml.Node, path: Path) -> None:
    waiting: list[tuple[str, yaml.Node]] = [("", root)]
    for _ in range(_MOST_NODES):
        if not waiting:
            return
        name, node = waiting.pop()
        if isinstance(node, yaml.MappingNode):
            _refuse_repeated_keys(node, path)
            waiting += [(str(key.value), value) for key, value in node.value]
        elif isinstance(node, yaml.SequenceNode):
            waiting += [(name, item) for item in node.value]
        elif isinstance(node, yaml.ScalarNode) and node.style is None:
            _revise_scalar(name, node)
    raise InputError(f"{path}: holds over {_MOST_NODES:,} values, or refers to itself")


def _refuse_repeated_keys(node: yaml.MappingNode, path: Path) -> None:
    lines: dict[str, int] = {}
    for key, _ in node.value:
        name = str(key.value)
        if name in lines and key.tag != f"{_TAG}merge":
            raise InputError(f"{_place(path, key)}: {name} was already set on line {lines[name]}")
        lines[name] = key.start_mark.line + 1


def _revise_scalar(name: str, node: yaml.ScalarNode) -> None:
    """YAML 1.1 reads 070 as octal, 1e7 as text, and 42:30 as 2550, as befits only a time."""
    text = node.value.replace("−", "-")
    in_sixtieths = ":" in text and node.tag in (f"{_TAG}int", f"{_TAG}float")
    if "!!str" in (node.start_mark.buffer or "")[node.start_mark.index : node.end_mark.index]:
        return
    if _WHOLE.fullmatch(text):
        node.tag, node.value = f"{_TAG}int", str(int(text))
    elif _REAL.fullmatch(text):
        node.tag, node.value = f"{_TAG}float", text
    elif node.tag == f"{_TAG}timestamp" or (in_sixtieths and not name.endswith("_s")):
        node.tag = f"{_TAG}str"
