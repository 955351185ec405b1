"""Install Pango if WeasyPrint cannot find it, or say exactly how: python -m tools.ensure_pango"""

import os
import shutil
import subprocess
import sys

from declarisk import PluginError
from declarisk.reporting.typesetter import load_weasyprint

PACKAGES = ["libpango-1.0-0", "libpangoft2-1.0-0", "libharfbuzz-subset0"]


def install_commands() -> list[list[str]]:
    if shutil.which("brew") and sys.platform == "darwin":
        return [["brew", "install", "pango"]]
    # sudo -n never asks for a password: where it would, the command is printed instead.
    root = [] if hasattr(os, "geteuid") and os.geteuid() == 0 else ["sudo", "-n"]
    if shutil.which("apt-get") and (not root or shutil.which("sudo")):
        return [[*root, "apt-get", "update", "-qq"], [*root, "apt-get", "install", "-y", *PACKAGES]]
    return []


def main() -> int:
    try:
        load_weasyprint()
    except PluginError as error:
        commands = install_commands()
        check = [sys.executable, "-c", "import sys; sys.tracebacklimit = 0; import weasyprint"]
        if not commands or any(
            subprocess.run(command).returncode for command in [*commands, check]
        ):
            print(f"Error: {error}", file=sys.stderr)
            return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
