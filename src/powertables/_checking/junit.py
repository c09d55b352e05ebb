"""The drift check's result as JUnit XML."""

from xml.etree import ElementTree

from powertables._checking.drift import DriftReport


def _printable(text: str) -> str:
    return "".join(char if char.isprintable() or char == "\n" else "?" for char in text)


def junit(report: DriftReport) -> bytes:
    failing = {drift.table for drift in report.drifts}
    counts = {"tests": str(len(report.tables)), "failures": str(len(failing)), "errors": "0"}
    root = ElementTree.Element("testsuites", counts)
    suite = ElementTree.SubElement(root, "testsuite", {"name": "powertables check", **counts})
    for table in report.tables:
        case = ElementTree.SubElement(suite, "testcase", classname="powertables", name=_printable(table))
        if drifts := [drift for drift in report.drifts if drift.table == table]:
            failure = ElementTree.SubElement(
                case, "failure", message="; ".join(dict.fromkeys(drift.cause for drift in drifts))
            )
            failure.text = _printable("\n".join(map(str, drifts)))
    ElementTree.SubElement(suite, "system-out").text = "\n".join(report.remarks)
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)) + b"\n"
