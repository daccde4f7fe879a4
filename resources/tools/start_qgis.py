"""`make run`: start QGIS with the plugin, in a profile of its own under build/.

With no arguments it opens the demonstration. Any arguments go to QGIS instead.
"""

import os
import subprocess
import sys
from pathlib import Path

from package import ROOT, link

TOOLS = Path(__file__).parent


def has_display() -> bool:
    if os.environ.get("QT_QPA_PLATFORM") == "offscreen":
        return False
    return sys.platform == "darwin" or bool(os.environ.get("DISPLAY"))


def prepare_profile(profiles: Path) -> None:
    profile = profiles / "profiles" / "default"
    link(profile / "python" / "plugins")
    settings = profile / "QGIS" / "QGIS3.ini"
    if not settings.exists():
        settings.parent.mkdir(parents=True, exist_ok=True)
        quiet = (TOOLS / "QGIS3.ini").read_text(encoding="utf-8")
        settings.write_text(f"{quiet}[PythonPlugins]\nplume=true\n", encoding="utf-8")


def main(arguments: list[str]) -> int:
    build = Path(os.environ.get("PLUME_BUILD", ROOT / "build"))
    prepare_profile(build)
    command = ["qgis", "--noversioncheck", "--nologo", "--profiles-path", str(build)]
    command += arguments or ["--code", str(TOOLS / "show_demonstration.py")]
    if has_display():
        return subprocess.run(command).returncode
    # QGIS runs offscreen as long as DISPLAY has some value.
    offscreen = {**os.environ, "QT_QPA_PLATFORM": "offscreen", "DISPLAY": ":none"}
    if arguments:
        return subprocess.run(command, env=offscreen).returncode
    return write_demonstration(command, offscreen, build / "demo")


def write_demonstration(command: list[str], environment: dict[str, str], folder: Path) -> int:
    print("There is no display, so QGIS runs the demonstration offscreen.", flush=True)
    picture = folder / "qgis.png"
    picture.unlink(missing_ok=True)
    qgis = subprocess.run(
        command,
        env=environment | {"PLUME_DEMONSTRATION_FOLDER": str(folder)},
        capture_output=True,
        text=True,
        timeout=900,
    )
    if not picture.exists():
        print(f"The demonstration failed:\n{qgis.stderr}", file=sys.stderr)
        return 1
    print("Wrote:", *sorted(folder.glob("*.tif")), folder / "report.html", picture, sep="\n  ")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
