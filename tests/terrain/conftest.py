import csv

import pytest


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
