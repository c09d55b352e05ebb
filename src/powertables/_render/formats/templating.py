"""Jinja2 environments that escape for LaTeX, Markdown or CSV, where Jinja2's own escaping knows only HTML."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, Self

import jinja2
from jinja2 import nodes
from jinja2.compiler import CodeGenerator, Frame
from jinja2.filters import make_attrgetter
from jinja2.sandbox import SandboxedEnvironment
from jinja2.visitor import NodeTransformer
from markupsafe import Markup


class _Unmarking(NodeTransformer):
    """What is joined under `| safe` is the author's own markup, so no part of it may cause another to be escaped."""

    def visit_Name(self, node: nodes.Name) -> nodes.Node:
        return nodes.Filter(node, "unmarked", [], [], None, None, lineno=node.lineno)

    def visit_Call(self, node: nodes.Call) -> nodes.Node:
        return nodes.Filter(node, "unmarked", [], [], None, None, lineno=node.lineno)


class _Generator(CodeGenerator):
    def visit_Template(self, node: nodes.Template, frame: Frame | None = None) -> None:
        for marked in [each for each in node.find_all(nodes.Filter) if each.name == "safe" and each.node]:
            marked.node = _Unmarking().visit(marked.node)  # type: ignore[arg-type]
        super().visit_Template(node, frame)
        # Compiled templates call these two names for set blocks and for the operator ~.
        self.writeline("Markup, markup_join = environment.safe, environment.joined")


def _unmarked(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_unmarked, value))
    return str(value) if isinstance(value, Markup) else value


class Environment(SandboxedEnvironment):
    """Whatever a template prints is escaped once, unless it is marked `safe`."""

    code_generator_class = _Generator

    def __init__(self, escape: Callable[[str], str], folders: Sequence[Path], delimiters: Iterable[Any] = ()) -> None:
        class Safe(Markup):
            @classmethod
            def escape(cls, s: Any, /) -> Self:
                return cls(s if isinstance(s, Markup) else escape(str(s)))

        self.safe = Safe
        super().__init__(
            *delimiters,
            loader=jinja2.FileSystemLoader(folders),
            autoescape=True,
            # Taking the context keeps Jinja2 from escaping constants for HTML as it compiles.
            finalize=jinja2.pass_context(lambda context, value: Safe.escape(value)),
            optimized=False,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            keep_trailing_newline=True,
        )
        self.filters |= {
            "safe": Safe,
            "e": Safe.escape,
            "escape": Safe.escape,
            "join": self._join,
            "unmarked": _unmarked,
        }

    def joined(self, values: Iterable[Any], between: Any = "") -> str:
        parts = list(values)
        if any(isinstance(part, Markup) for part in (*parts, between)):
            # Escaping trims text, which would take the spaces from a delimiter.
            return self.safe(str(self._spaced(between)).join(map(self._spaced, parts)))
        return str(between).join(map(str, parts))

    def _spaced(self, part: Any) -> str:
        if isinstance(part, Markup) or not (text := str(part)).strip(" "):
            return str(part)
        return text.replace(text.strip(" "), self.safe.escape(text.strip(" ")))

    def _join(self, value: Iterable[Any], d: Any = "", attribute: str | int | None = None) -> str:
        return self.joined(value if attribute is None else map(make_attrgetter(self, attribute), value), d)

    def call(self, context: Any, function: Any, /, *arguments: Any, **named: Any) -> Any:
        result = super().call(context, function, *arguments, **named)
        return self.safe(result) if isinstance(result, Markup) else result
