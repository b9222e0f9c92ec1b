"""Builds the .xlam from text, without Excel. The same sources and interpreter give the same bytes."""

import io
import re
import tempfile
import zipfile
from pathlib import Path

from pyopenvba import ExcelFile

from dtdp_xl.addin.host import ADDIN_NAME, Host
from dtdp_xl.addin.modules import source_text, vba_modules

_RIBBON_PART = "customUI/customUI.xml"
_RIBBON_LINK = (
    '<Relationship Id="rIdRibbon" Type="http://schemas.microsoft.com/office/2006/relationships/ui/extensibility" '
    f'Target="{_RIBBON_PART}"/>'
)


def addin_bytes(host: Host) -> bytes:
    host.check_interpreter()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, ADDIN_NAME)
        with ExcelFile.create_new(path) as addin:
            project = addin.vba_project()
            project.delete_module("Module1")
            for name, text in vba_modules(host).items():
                source = text.replace("\n", "\r\n")
                if name in addin.module_names():
                    addin.set_module(name, source)
                else:
                    project.add_module(name, source)
            addin.save()
        with zipfile.ZipFile(path) as package:
            parts = {name: package.read(name) for name in package.namelist()}

    parts[_RIBBON_PART] = source_text("ribbon.xml").encode()
    parts["_rels/.rels"] = parts["_rels/.rels"].replace(b"</Relationships>", f"{_RIBBON_LINK}</Relationships>".encode())
    parts["docProps/core.xml"] = re.sub(rb"(creator|lastModifiedBy)>[^<]+", rb"\1>dtdp-xl", parts["docProps/core.xml"])
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as package:
        for name, content in parts.items():
            package.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return stream.getvalue()
