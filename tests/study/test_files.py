import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import geocoord
from geocoord.io.inputs import read_contents, read_study
from geocoord.study import files
from geocoord.study.fields import Model, about, nested_model, types_in
from geocoord.study.methods import methods

STUDY = """\
# Asked for by the neighbour.
format = 1

[[base_station]]
id = "geneva"
lat_deg = 46.2
lon_deg = 6.15
height_m = 5 # from the licence

[[base_station]]
id = "bern"
lat_deg = 46.95 # approximate
lon_deg = 7.45

[[mes_population]]
id = "trackers"

[[analysis]]
id = "pfd"
method = "m1039.pfd"
interferer = "trackers"
"""


def load(folder, text=STUDY):
    (folder / "s.toml").write_text(text, encoding="utf-8")
    return geocoord.load(folder / "s.toml")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "height_m",
            "hieght_m",
            "base_station 'geneva', hieght_m: unknown key 'hieght_m'. Did you mean 'height_m'?",
        ),
        ("46.2", "146.2", "base_station 'geneva', lat_deg: must be at most 90; found 146.2"),
        ("46.2", "nan", "lat_deg: must be"),
        ("= 5", "= true", "base_station 'geneva': 'height_m' cannot be true or false"),
        ("= 5", '= "tall"', "height_m: must be a number; found 'tall'"),
        (
            "height_m = 5",
            "mobile = { gain = 1 }",
            "mobile.gain: unknown key 'gain'. Did you mean 'gain_dbi'?",
        ),
        ("lon_deg = 6.15", "", "base_station 'geneva', lon_deg: is required"),
        ('"bern"', '"geneva"', "another base_station has the id 'geneva'"),
        (
            'interferer = "trackers"',
            'interferer = "tracker"',
            "analysis 'pfd', interferer: no mes_population has the id 'tracker'. Did you mean",
        ),
        (
            "m1039.pfd",
            "m1039.pdf",
            "analysis 'pfd', method: unknown method 'm1039.pdf'. Did you mean 'm1039.pfd'?",
        ),
        (
            "interferer =",
            "transmiters = 2\ninterferer =",
            "analysis 'pfd', transmiters: unknown key",
        ),
        ("[[analysis]]", "[[analyses]]", "Did you mean 'analysis'?"),
        ("format = 1", "format = 2\nnew_key = 1", "format 2 is newer"),
        ("format = 1", "", "starts with the line 'format = 1'"),
        ("46.2", "46,2", "line 6"),
        ("format = 1", 'format = 1\nterrain = ["gone.hgt"]', "'gone.hgt' is missing"),
    ],
)
def test_a_fault_is_named_with_its_file_and_place(tmp_path, old, new, message):
    with pytest.raises(geocoord.InputError, match=rf"^s\.toml: .*{re.escape(message)}"):
        load(tmp_path, STUDY.replace(old, new, 1))


def test_saving_keeps_comments_with_their_items(tmp_path):
    study = load(tmp_path)
    added = {"id": "sion", "lat_deg": 46.2, "lon_deg": 7.3, "mobile": {"height_m": 2}}
    edited = study.replace(base_station=[study.base_station[1], added])
    geocoord.save(edited, tmp_path / "s.toml")
    text = (tmp_path / "s.toml").read_text()
    assert "# Asked for by the neighbour." in text
    assert "46.95 # approximate" in text
    assert "from the licence" not in text
    assert geocoord.load(tmp_path / "s.toml").to_data() == edited.to_data()


@given(st.text(min_size=1), st.floats(-90, 90), st.dictionaries(st.text(), st.text(), max_size=3))
def test_any_text_and_number_survives_a_save(name, lat_deg, attributes):
    station = {"id": name, "lat_deg": lat_deg, "lon_deg": 0, "attributes": attributes}
    for text in (STUDY, "format = 1"):
        study = files.parse(text, folder=Path()).replace(name=name, base_station=[station])
        assert files.parse(files.dumps(study), folder=Path()).to_data() == study.to_data()


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    study = load(tmp_path)

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(geocoord.InputError, match="No space left"):
        geocoord.save(study.replace(name="new"), tmp_path / "s.toml")
    assert [path.read_text() for path in tmp_path.iterdir()] == [STUDY]


def test_saved_elsewhere_a_study_still_finds_its_files(tmp_path):
    (tmp_path / "sites.csv").write_text("id,lat_deg,lon_deg\nsion,46.2,7.3\n")
    study = load(tmp_path, STUDY + '[[station_table]]\nfile = "sites.csv"\n')
    geocoord.save(study, tmp_path / "below" / "copy.toml")
    copy = geocoord.load(tmp_path / "below" / "copy.toml")
    assert "sion" in read_contents(copy).items["base_station"]


def test_a_table_gives_stations_with_defaults_and_its_ids_are_checked(tmp_path):
    (tmp_path / "sites.csv").write_text("id,lat_deg,lon_deg\nsion,46.2,7.3\nbern,47,7.4\n")
    table = '[[station_table]]\nfile = "sites.csv"\ndefaults = { height_m = 12 }\n'
    with pytest.raises(geocoord.InputError, match="has the id 'bern'"):
        load(tmp_path, STUDY + table)
    table += 'exclude = ["bern"]\n'
    with pytest.raises(geocoord.InputError, match="Did you mean 'sion'"):
        load(tmp_path, STUDY + 'victims = ["siom"]\n' + table)
    stations = read_contents(load(tmp_path, STUDY + table)).items["base_station"]
    assert (stations["sion"].height_m, stations["bern"].lat_deg) == (12, 46.95)


@pytest.mark.parametrize("name", ["../outside.csv", "..\\\\outside.csv", "{folder}/outside.csv"])
def test_an_uploaded_study_stays_in_its_folder(tmp_path, name):
    (tmp_path / "outside.csv").write_text("id,lat_deg,lon_deg\nsion,46.2,7.3\n")
    upload = tmp_path / "upload" / "s.toml"
    upload.parent.mkdir()
    name = name.format(folder=tmp_path.as_posix())
    upload.write_text(f'format = 1\n[[station_table]]\nfile = "{name}"\n')
    study = read_study(upload, confined=True)
    for each in (study, study.replace(name="edited")):
        with pytest.raises(geocoord.InputError, match="outside the uploaded study"):
            read_contents(each)


def test_with_value_reaches_nested_keys_and_names_wrong_ones(tmp_path):
    study = load(tmp_path)
    changed = geocoord.with_value(study, "base_station.bern.mobile.height_m", 3)
    assert [s.mobile.height_m for s in changed.base_station] == [1.5, 3]
    with pytest.raises(geocoord.InputError, match="Did you mean 'height_m'"):
        geocoord.with_value(study, "base_station.bern.height", 3)
    with pytest.raises(geocoord.InputError, match="Did you mean 'bern'"):
        geocoord.with_value(study, "base_station.berne.height_m", 3)


def test_every_field_has_help_and_survives_toml():
    models = [geocoord.Study, *methods().values()]
    for model in models:
        for name, field in model.model_fields.items():
            if (nested := nested_model(model, name)) and nested not in models:
                models.append(nested)
            where = f"{model.__name__}.{name}"
            assert name == "method" or about(field).help, where
            # TOML has no null, so None must be what leaving the key out means.
            assert type(None) not in types_in(field.annotation) or field.default is None, where
            # A table that is given in part takes its class's defaults, not the field's.
            if isinstance(field.default, Model):
                assert not field.default.model_fields_set, where
    assert len(models) > 20
