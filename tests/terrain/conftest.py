import csv

import pytest

from geocoord.io.p1546 import load_p1546
from geocoord.study.model import Origin, Study


@pytest.fixture(scope="session")
def read_csv():
    def read(path):
        with path.open(encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file))

    return read


@pytest.fixture(scope="session")
def workbook(shared):
    return shared / "reference/p1546/Tabulated field strength values P1546.xls"


@pytest.fixture(scope="session")
def tile(shared):
    return shared / "real/terrain/N44W072.hgt.zip"


@pytest.fixture
def curves_loaded(workbook):
    load_p1546(workbook)


@pytest.fixture
def make_study(tmp_path):
    """Return a maker of studies with one MES population and one analysis, in `tmp_path`."""

    def make(analysis=(), mes=(), **keys):
        data = {
            "mes_population": [{"id": "mes", **dict(mes)}],
            "analysis": [{"id": "a", "method": "contour", "interferer": "mes", **dict(analysis)}],
        }
        return Study.from_data(data | keys, Origin(folder=tmp_path))

    return make


@pytest.fixture
def write_msi(tmp_path):
    """Return a writer of an invented sector antenna, tilted 6° down, 25 dB down behind."""

    def write(gain="GAIN 10 dBd", name="sector.msi"):
        def cut(peak, width):
            offsets = ((angle - peak + 180) % 360 - 180 for angle in range(360))
            return [f"{a} {min(12 * (x / width) ** 2, 25):.2f}" for a, x in enumerate(offsets)]

        lines = ["NAME Sector", "FREQUENCY 150", gain, "HORIZONTAL 360", *cut(0, 60)]
        lines += ["VERTICAL 360", *cut(6, 24)]
        (tmp_path / name).write_text("\n".join(lines) + "\n", encoding="utf-8")
        return tmp_path / name

    return write
