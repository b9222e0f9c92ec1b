"""Calls functions of an add-in's Recorder module in LibreOffice. It runs under the Python that has `uno`."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path


def main():
    import uno
    from com.sun.star.beans import PropertyValue
    from com.sun.star.connection import NoConnectException

    command, addin, functions = json.loads(sys.argv[1])
    pipe = f"pipe,name=dtdp{os.getpid()};urp;"
    office = subprocess.Popen([*command, f"--accept={pipe}"], stdout=subprocess.DEVNULL, start_new_session=True)
    try:
        local = uno.getComponentContext()
        resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
        for _ in range(600):
            try:
                context = resolver.resolve(f"uno:{pipe}StarOffice.ComponentContext")
                break
            except NoConnectException:
                time.sleep(0.2)
        desktop = context.ServiceManager.createInstanceWithContext("com.sun.star.frame.Desktop", context)
        options = {"FilterName": "Calc MS Excel 2007 VBA XML", "MacroExecutionMode": 4}
        properties = tuple(PropertyValue(Name=name, Value=value) for name, value in options.items())
        scripts = desktop.loadComponentFromURL(Path(addin).as_uri(), "_blank", 0, properties).getScriptProvider()
        place = "vnd.sun.star.script:VBAProject.Recorder.{}?language=Basic&location=document"
        print(json.dumps([scripts.getScript(place.format(name)).invoke((), (), ())[0] for name in functions]))
    finally:
        os.killpg(office.pid, 9)


if __name__ == "__main__":
    main()
