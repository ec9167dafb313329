"""Store in the user's data folder a table that may not be bundled."""

from pathlib import Path

import numpy as np

from geocoord.drafts import scratch_folder
from geocoord.errors import InputError
from geocoord.quantities import Floats


def save(file: Path, values: Floats, what: str) -> Path:
    """Write an array whole or not at all, and return its file. `what` names it in an error."""
    try:
        with scratch_folder(file.parent) as scratch:
            draft = scratch / "draft.npy"
            np.save(draft, values)
            return draft.replace(file)
    except OSError as error:
        raise InputError(
            f"{what} cannot be kept in {file.parent}: {error.strerror}. "
            "Set GEOCOORD_HOME to a folder that you can write to."
        ) from error
