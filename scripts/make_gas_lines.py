"""Remake geocoord/resources/p676_lines.json from the data files of the `itur` package.

pip install --no-deps --target build/itur itur==0.4.0
python scripts/make_gas_lines.py build/itur
"""

import json
import sys
from pathlib import Path

TARGET = Path(__file__).resolve().parents[1] / "geocoord" / "resources" / "p676_lines.json"


def main(site: Path) -> None:
    tables = {}
    for gas in ("oxygen", "water_vapour"):
        text = (site / "itur" / "data" / "676" / f"v11_lines_{gas}.txt").read_text("utf-8")
        rows = [line for line in text.splitlines()[1:] if line.strip()]
        tables[gas] = [[float(cell) for cell in row.split(",")] for row in rows]
    TARGET.write_text(json.dumps(tables).replace("], ", "],\n") + "\n", encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
