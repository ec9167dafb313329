"""Each kind of analysis consults every claimant, and no place that has no administration."""

import pytest

import geocoord
from geocoord.analyses.common import populations
from geocoord.engine.scene import Scene
from geocoord.io.export.requests import stations_by_administration
from geocoord.io.inputs import read_contents
from geocoord.world.borders import Borders

GILGIT = {"lat_deg": 35.92, "lon_deg": 74.31}


def run(method, analysis=(), **items):
    data = {**items, "analysis": [{"id": "a", "method": method, **dict(analysis)}]}
    return geocoord.run(geocoord.Study.from_data(data), workers=1)["a"]


def pfd(**station):
    stations = [{"id": "s", "height_m": 10, **station}]
    return run(
        "m1039.pfd", {"interferer": "m"}, base_station=stations, mes_population=[{"id": "m"}]
    )


@pytest.mark.parametrize(
    ("station", "consult", "said"),
    [
        (GILGIT, "IND", "Kashmir, claimed by India and Pakistan"),
        (GILGIT | {"administration": "IND"}, "PAK", "Kashmir"),
        ({"lat_deg": 33.91, "lon_deg": 73.39}, "IND", "contour reaches Kashmir"),  # Murree
        ({"lat_deg": -51.69, "lon_deg": -57.86}, "ARG", "Falkland"),
        (
            {"lat_deg": 11.05, "lon_deg": 114.28, "administration": "PHL"},
            "BRN CHN MYS TWN VNM",
            "Spratly",
        ),
        (
            {"lat_deg": 15.152, "lon_deg": 117.753, "administration": "XSC"},
            "CHN PHL TWN",
            "no administration",
        ),
    ],
)
def test_a_contour_consults_each_foreign_claimant(station, consult, said):
    result = pfd(**station)
    assert (result.verdict.status, list(result.countries)) == ("consult", consult.split())
    assert said in " ".join(result.warnings)
    assert list(stations_by_administration({"a": result}, Borders.bundled())) == consult.split()


def test_antarctica_is_named_and_not_consulted():
    gateway = {"id": "g", "lat_deg": -58, "lon_deg": -62, "frequency_mhz": 149}
    result = run("ap7.area", gateway=[gateway | {"eirp_dbw": 30, "bandwidth_khz": 4}])
    assert "ATA" in {row["code"] for row in result.table("countries").records()}
    assert list(result.countries) == ["ARG", "CHL", "FLK"]
    assert "Antarctica, which has no administration" in " ".join(result.warnings)
    assert "ATA" not in stations_by_administration({"a": result}, Borders.bundled())


def test_a_field_is_judged_in_a_claim_and_on_its_edge():
    stations = [{"id": "in", **GILGIT}, {"id": "by", "lat_deg": 33.91, "lon_deg": 73.39}]
    result = run("border.field", base_station=stations)
    assert "in, stands in Kashmir, claimed by India and Pakistan" in result.verdict.text
    (edge,) = (
        row
        for row in result.table("neighbours").records()
        if row["station"] == "by" and "IND" in row.values()
    )
    # The Line of Control is some 50 km away, and the claim begins at the Jhelum.
    assert edge["distance_km"] < 20
    assert "Its line with India is that of Kashmir" in " ".join(result.warnings)


def test_a_downlink_over_a_claim_consults_the_claimant():
    beam = {"lat_deg": -54.3, "lon_deg": -36.5, "eirp_dbw": 60, "beamwidth_deg": 0.2}
    downlink = {"frequency_mhz": 2185, "band_mhz": 10, "beams": [beam]}
    fleet = {"id": "c", "geostationary_lon_deg": [-36], "downlink": downlink}
    settings = {"interferer": "c", "administration": "GBR"}
    result = run("ap5.threshold", settings, constellation=[fleet])
    assert list(result.countries) == ["ARG"]
    assert "South Georgia" in " ".join(result.warnings)


@pytest.mark.parametrize(
    ("countries", "lat", "lon", "add"),
    [
        ("CHN", 22.3, 114.17, "HKG and MAC"),
        ("CHN HKG", 22.3, 114.17, "MAC"),
        ("CHN HKG MAC", 22.3, 114.17, ""),
        ("CHN", 25.3, 110.3, ""),  # Guilin: in range of Hong Kong, with the mainland all round
        ("USA", 18.5, -69.9, "PRI and UMI and VIR"),  # Santo Domingo
        ("HKG", 22.3, 114.17, ""),
        ("FRA", 48.85, 2.35, ""),
    ],
)
def test_territories_left_out_of_an_area_are_doubted_near_a_receiver(
    make_study, countries, lat, lon, add
):
    study = make_study(mes={"area": {"countries": countries.split()}})
    scene = Scene(read_contents(study))
    doubts = populations.omitted_territories(scene, study.mes_population[0], [lat], [lon])
    assert [each.split("Add ")[1].split(" to its")[0] for each in doubts] == [add] * bool(add)


@pytest.mark.parametrize(
    "method", ["m1039.exceedance", "m1039.coordination", "m1039.simulation", "screening"]
)
def test_each_method_doubts_an_area_that_leaves_out_a_stations_territory(method):
    def doubts(*countries):
        station = {"id": "s", "lat_deg": 22.3, "lon_deg": 114.17}
        mes = {"id": "m", "area": {"countries": countries}}
        settings = {} if method == "screening" else {"interferer": "m"}
        if method == "m1039.simulation":
            settings |= {"victims": ["s"], "max_trials": 2000}
        result = run(method, settings, base_station=[station], mes_population=[mes])
        return " ".join(result.verdict.doubts)

    assert "Add HKG and MAC to its countries" in doubts("CHN")
    assert "leaves out" not in doubts("CHN", "HKG", "MAC")


def test_only_the_link_beside_a_territory_that_is_left_out_is_doubted():
    def link(id, lat, lon):
        ends = {"tx_lat_deg": lat + 0.1, "tx_lon_deg": lon, "rx_lat_deg": lat, "rx_lon_deg": lon}
        return {"id": id, "frequency_mhz": 2000, **ends}

    links = [link("kowloon", 22.3, 114.17), link("wuhan", 30.6, 114.3)]
    mes = {"id": "m", "frequency_mhz": 2000, "area": {"countries": ["CHN"]}}
    result = run("sm1751.eml", {"interferer": "m"}, fs_link=links, mes_population=[mes])
    (doubt,) = (text for text in result.verdict.doubts if "Add HKG and MAC" in text)
    assert "kowloon" in doubt
    assert "wuhan" not in doubt
