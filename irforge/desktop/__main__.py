"""What the icon runs. Icons that users have hold this module's name, so it stays."""

import sys

from irforge.desktop.launching import launch

if __name__ == "__main__":
    sys.exit(launch(sys.argv[1:]))
