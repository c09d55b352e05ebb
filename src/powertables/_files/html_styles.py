"""Which of an HTML page's elements a browser shows, as far as the page itself says."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from powertables._files.html_elements import Element

# Code and descriptions, and what stands in for something that a browser can show.
_NEVER_SHOWN = ("datalist", "desc", "rp", "script", "style", "template", "title")
_STAND_INS = ("audio", "canvas", "iframe", "noembed", "noframes", "noscript", "video")
_FOR_SCREENS = re.compile(r"|(?:.*,)?\s*(?:all|screen)\s*(?:,.*)?", re.IGNORECASE)
# Wikipedia's class for text that only sorts a column. The style that hides it is not copied with a table.
_SORT_KEY = ".sortkey"
_COMMENT = re.compile(r"/\*.*?\*/|<!--|-->", re.DOTALL)
_DECLARATION = re.compile(r"(?:^|;)\s*(display|visibility)\s*:\s*([a-z-]+)[^;!]*(!\s*important)?")
_NAME = re.compile(r"[.#]?[\w-]+")
# Tags, classes and IDs, with spaces for 'within'.
_PLAIN_SELECTOR = re.compile(r"[\w\s.#-]*[\w-]")


@dataclass(frozen=True)
class Look:
    # An element that is not displayed takes no room, and nor does anything in it.
    is_displayed: bool = True
    # One that is invisible keeps its room, and a part of it may be visible again.
    is_visible: bool = True
    # The tags, classes and IDs of the element and of those around it.
    names: frozenset[str] = frozenset()

    @property
    def is_seen(self) -> bool:
        return self.is_displayed and self.is_visible


@dataclass(frozen=True)
class _Rule:
    # The names that an element must have, and those that it must stand within.
    own: frozenset[str]
    around: frozenset[str]
    declarations: list[tuple[str, str, str]]

    @property
    def specificity(self) -> tuple[int, int, int]:
        signs = [name[0] for name in (*self.own, *self.around)]
        return signs.count("#"), signs.count("."), len(signs)


def _declarations(style: str) -> list[tuple[str, str, str]]:
    """Each one's property, value and any mark of importance."""
    return _DECLARATION.findall(_COMMENT.sub("", style).lower())


def _names(selector: str) -> frozenset[str]:
    """Case matters in classes and IDs, and not in tags."""
    return frozenset(name if name[0] in ".#" else name.lower() for name in _NAME.findall(selector))


def holds_on_screen(style: Element, around: Look) -> bool:
    is_inert = not around.names.isdisjoint(("template", *_STAND_INS))
    return not is_inert and bool(_FOR_SCREENS.fullmatch(style.attributes.get("media", "")))


def _outer_blocks(css: str) -> Iterator[tuple[str, str]]:
    """Each one's selectors and content. The rules within @media and its like hold only at times."""
    depth = start = 0
    for brace in re.finditer("[{}]", css):
        depth = depth + 1 if brace[0] == "{" else max(depth - 1, 0)
        if depth == 0:
            selectors, _, content = css[start : brace.start()].partition("{")
            yield selectors.rpartition(";")[2], content
            start = brace.end()


class Styles:
    def __init__(self) -> None:
        # The weakest first.
        self._rules: list[_Rule] = []
        # A table's rows are much alike, and a page may have thousands of rules.
        self._declared_for = cache(self._of_rules)

    def add(self, css: str) -> None:
        for selectors, content in _outer_blocks(_COMMENT.sub("", css)):
            if selectors.lstrip().startswith("@") or not (declarations := _declarations(content)):
                continue
            for selector in filter(_PLAIN_SELECTOR.fullmatch, map(str.strip, selectors.split(","))):
                *outer, last = selector.split()
                own, around = _names(last), _names(" ".join(outer))
                self._rules.append(_Rule(own, around, declarations))
        self._rules.sort(key=lambda rule: rule.specificity)
        self._declared_for.cache_clear()

    def _of_rules(self, own: frozenset[str], around: frozenset[str]) -> list[tuple[str, str, str]]:
        return [each for rule in self._rules if rule.own <= own and rule.around <= around for each in rule.declarations]

    def look(self, element: Element, parent: Look) -> Look:
        attributes = element.attributes
        names = {element.tag, f"#{attributes.get('id', '')}", *(f".{c}" for c in attributes.get("class", "").split())}
        declared = [("display", "none", "")] if "hidden" in attributes or _SORT_KEY in names else []
        declared += self._declared_for(frozenset(names), parent.names)
        if "style" in attributes:
            declared += _declarations(attributes["style"])
        # The last one holds, and an important one before any other.
        values = {name: value for name, value, _ in sorted(declared, key=lambda each: bool(each[2]))}
        is_content = element.tag not in (*_NEVER_SHOWN, *_STAND_INS)
        is_displayed = parent.is_displayed and is_content and values.get("display") != "none"
        is_visible = {"hidden": False, "collapse": False, "visible": True}.get(
            values.get("visibility", ""), parent.is_visible
        )
        return Look(is_displayed, is_visible, parent.names | names)
