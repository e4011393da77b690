"""The two syntaxes of a message: lines of KEYWORD = value (KVN), and XML.

Real files bend the standards' rules on indentation, order and empty headers, and strict parsers
refuse them for it. Here only what would change a value is an error.
"""

import re
from pathlib import Path
from typing import Any
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler

from radar_sim._errors import ScenarioError
from radar_sim.io._ccsds.message import Message, Record, Segment, Value

STATE_KEYS = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
_VERSION = re.compile(r"CCSDS_(\w+)_VERS")
_KINDS = ("TDM", "OEM", "OMM")
_BLOCKS = ("META", "DATA", "COVARIANCE")
_XML_RECORDS = ("OBSERVATION", "STATEVECTOR")


def parse_message(path: Path, text: str, wanted: tuple[str, ...] = _KINDS) -> Message:
    """Of a file that combines several kinds of message, the first kind in `wanted` that it has."""
    is_xml = text.lstrip().startswith("<")
    kinds, segments = _parse_xml(path, text) if is_xml else _parse_kvn(path, text)
    kind = next((kind for kind in (*wanted, *_KINDS) if kind in kinds), None)
    if kind is None:
        found = f", but an {kinds[0]}" if kinds else ""
        raise ScenarioError(f"{path}: not a CCSDS TDM, OEM or OMM{found}")
    segments = [segment for segment in segments if segment.kind == kind]
    if not segments:
        raise ScenarioError(f"{path}: the {kind} holds no data")
    return Message(path, kind, segments)


def _parse_kvn(path: Path, text: str) -> tuple[list[str], list[Segment]]:
    kind, kinds, block = "", [], ""
    segments: list[Segment] = []
    segment = Segment(str(path))  # the header, which nothing needs
    for number, raw in enumerate(text.split("\n"), start=1):
        line, place = " ".join(raw.split()), f"{path}, line {number}"
        key, equals, value = (part.strip() for part in line.partition("="))
        key = key.upper()
        name, _, edge = key.rpartition("_")
        if not line or line.startswith("#"):
            continue
        if key.partition(" ")[0] == "COMMENT":
            segment.add(Value(place, "COMMENT", line.partition(" ")[2]))
        elif version := _VERSION.fullmatch(key):
            if block:
                raise ScenarioError(f"{place}: a new message starts before {block}_STOP")
            kind, segment = version[1], Segment(place, version[1])
            kinds.append(kind)
            if kind == "OMM":  # it has no META_START
                segments.append(segment)
        elif not kind:
            raise ScenarioError(f"{place}: a message starts with a line like CCSDS_TDM_VERS = 2.0")
        elif kind not in _KINDS:
            continue
        elif name in _BLOCKS and edge in ("START", "STOP"):
            if block != ("" if edge == "START" else name):
                raise ScenarioError(f"{place}: {key} is out of place")
            block = name if edge == "START" else ""
            if key == "META_START" and kind != "OMM":
                segments.append(segment := Segment(place, kind))
        elif block == "DATA" and segment in segments[-1:] and kind == "TDM":
            segment.records.append(_observation(Value(place, key, value)))
        elif block == "COVARIANCE":
            segment.covariance.append(
                Value(place, key, value) if equals else Value(place, "", line)
            )
        elif equals and (block == "META" or kind == "OMM" or _is_header(segment, segments, block)):
            segment.add(Value(place, key, value))
        elif kind == "OEM" and segment in segments[-1:] and not block:
            segment.records.append(_state(place, line.split()))
        else:
            raise ScenarioError(f"{place}: {line[:60]!r} does not belong here")
    if block:
        raise ScenarioError(f"{path}: ends without {block}_STOP; was it cut short?")
    return kinds, segments


def _is_header(segment: Segment, segments: list[Segment], block: str) -> bool:
    return not block and segment not in segments[-1:]


def _observation(line: Value) -> Record:
    parts = line.text.split()
    if len(parts) != 2:
        raise line.error("must be a time and one number")
    return Record(Value(line.place, "EPOCH", parts[0]), [line._replace(text=parts[1])])


def _state(place: str, parts: list[str]) -> Record:
    if len(parts) not in (7, 10):
        raise ScenarioError(f"{place}: a state is a time and 6 or 9 numbers, not {len(parts) - 1}")
    values = [Value(place, key, text) for key, text in zip(STATE_KEYS, parts[1:], strict=False)]
    return Record(Value(place, "EPOCH", parts[0]), values)


def _parse_xml(path: Path, text: str) -> tuple[list[str], list[Segment]]:
    handler = _XmlHandler(path)
    feed_xml(path, text, handler)
    return handler.kinds, handler.segments


def feed_xml(path: Path, text: str, handler: ContentHandler) -> None:
    from defusedxml import DefusedXmlException, sax

    # The text is decoded already, so the encoding that it declares no longer holds.
    content = re.sub(r"\A(\s*)<\?xml[^>]*>", r"\1", text).encode()
    try:
        sax.parseString(content, handler)
    except DefusedXmlException:
        raise ScenarioError(f"{path}: declares XML entities, which are not expanded") from None
    except SAXParseException as error:
        place = f"{path}, line {error.getLineNumber()}"
        raise ScenarioError(f"{place}: not valid XML: {error.getMessage()}") from None


class _XmlHandler(ContentHandler):
    """Flattens each segment's elements to what the same message holds in KVN."""

    _locator: Any

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.path = path
        self.kinds: list[str] = []
        self.segments: list[Segment] = []
        self._open: list[str] = []
        self._text: list[str] = []
        self._unit = ""
        self._record = Segment("")

    @property
    def _place(self) -> str:
        return f"{self.path}, line {self._locator.getLineNumber()}"

    def startElement(self, name: str, attrs: Any) -> None:
        tag = name.rpartition(":")[2].upper()
        self._open.append(tag)
        self._text, self._unit = [], attrs.get("units", "")
        if re.fullmatch("[A-Z]{2}M", tag) and tag != "NDM" and "SEGMENT" not in self._open:
            self.kinds.append(tag)
        elif tag == "SEGMENT":
            self.segments.append(Segment(self._place, "".join(self.kinds[-1:])))
        elif tag in _XML_RECORDS:
            self._record = Segment(self._place)

    def characters(self, content: str) -> None:
        self._text.append(content)

    def endElement(self, name: str) -> None:
        tag, text = self._open.pop(), " ".join("".join(self._text).split())
        self._text = []
        parent = self._open[-1] if self._open else ""
        if "SEGMENT" not in self._open[-4:] or self.segments[-1].kind not in _KINDS:
            return
        if parent == "COVARIANCEMATRIX":
            self.segments[-1].covariance.append(Value(self._place, tag, text))
        if parent in ("COVARIANCEMATRIX", "USERDEFINEDPARAMETERS"):
            return
        if tag in _XML_RECORDS:
            if (tag == "OBSERVATION") != (self.segments[-1].kind == "TDM"):
                raise ScenarioError(f"{self._place}: {name} does not belong here")
            record = self._record
            keys = STATE_KEYS if tag == "STATEVECTOR" else sorted(record.fields.keys() - {"EPOCH"})
            values = [record.require(key) for key in keys]
            self.segments[-1].records.append(Record(record.require("EPOCH"), values))
        elif text:
            owner = self._record if parent in _XML_RECORDS else self.segments[-1]
            owner.add(Value(self._place, tag, f"{text} [{self._unit}]" if self._unit else text))
