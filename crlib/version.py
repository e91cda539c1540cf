"""The installed version."""

from importlib import metadata


def version() -> str:
    """Return the version of crlib."""
    try:
        return metadata.version("continuous-capture-recapture")
    except metadata.PackageNotFoundError:
        return "(not installed, so of unknown version)"
