"""What the Word and Excel files share."""

import io
import re
import zipfile
from collections.abc import Callable, Mapping


def without_times(saved: io.BytesIO, edits: Mapping[str, Callable[[bytes], bytes]] | None = None) -> bytes:
    """So that a rerun gives the same bytes. `edits` changes parts on the way, by name."""
    result = io.BytesIO()
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(result, "w") as target:
        for name in source.namelist():
            content = (edits or {}).get(name, bytes)(source.read(name))
            if name == "docProps/core.xml":
                content = re.sub(rb"<dcterms:(created|modified)\b.*?</dcterms:\1>", b"", content)
            target.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return result.getvalue()
