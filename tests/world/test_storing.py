import errno

import numpy as np
import pytest

from geocoord.errors import InputError
from geocoord.world import storing


def test_a_full_disk_leaves_the_earlier_table_and_no_draft(tmp_path, monkeypatch):
    file = storing.save(tmp_path / "maps.npy", np.ones(3), "The maps")

    def fail(path, _):
        path.write_bytes(b"half")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(np, "save", fail)
    with pytest.raises(InputError, match=r"The maps cannot be kept .* No space"):
        storing.save(file, np.zeros(3), "The maps")
    assert list(tmp_path.iterdir()) == [file]
    assert np.load(file).tolist() == [1, 1, 1]
