"""Where the icon's own files are kept."""

from pathlib import Path

import platformdirs


def own_folder() -> Path:
    """All that is in it goes with the icon."""
    return platformdirs.user_data_path("irforge", appauthor=False) / "shortcut"


def log_file() -> Path:
    return own_folder() / "studio.log"


def usual_working_folder() -> Path:
    return platformdirs.user_documents_path() / "irforge-studio"
