"""From a study to its verdict: tables, routes, maps and a real hop."""

import json

import numpy as np
import pytest
import shapely

import geocoord
from geocoord.errors import InputError
from geocoord.io.export import contours_geojson
from geocoord.io.wording import for_people
from geocoord.study.model import Origin, Study

# A satellite that puts the same power into an omnidirectional antenna wherever it is seen.
PFD = {"pfd_mask": [[0, -110]], "reference_khz": 1000}
STEADY = [{"id": "sat", "geostationary_lon_deg": [2], "downlink": PFD}]
SHORT = {"interferer": "sat", "duration_days": 0.1}
OWN = SHORT | {"objectives": {"unavailability_percent": 0.01}}
WORKED = "cni_db,weight\n8,0.0001\n10.5,0.0004\n13,0.0095\n16,0.09\n25,0.9\n"


def value(result, key):
    return result.figure(key).value


@pytest.fixture
def from_table(analyse, link, tmp_path):
    def run(text, method="m1474.baseband", links=None, **settings):
        (tmp_path / "levels.csv").write_text(text, encoding="utf-8")
        links = links or [link(bandwidth_mhz=1.024, bit_rate_mbps=2.048)]
        return analyse(method, {"table": "levels.csv", **settings}, fs_link=links)

    return run


@pytest.mark.parametrize(
    "text",
    [
        WORKED,
        WORKED.replace(",", ";").replace(".", ",").replace("cni_db", "C/(N+I) [dB]"),
        "time_s,cni_db\n"
        + "0,8\n"
        + "0,10.5\n" * 4
        + "0,13\n" * 95
        + "0,16\n" * 900
        + "0,25\n" * 9000,
    ],
    ids=["histogram", "decimal commas", "time series"],
)
def test_the_worked_example_as_a_table(from_table, text):
    result = from_table(text)
    found = [value(result, key) for key in ("unavailability_percent", "esr", "sesr", "bber")]
    assert found == pytest.approx([0.01, 9.92678e-3, 4.00040e-4, 7.72901e-5], rel=2e-6)
    assert result.verdict.status == "pass"
    assert from_table(text, objectives={"esr": 0.009}).verdict.status == "fail"


def test_a_cumulative_table_gives_its_own_margin_loss(from_table):
    text = "percent_below,cn_db,cni_db\n0.001,10,7\n0.1,30,29\n20,40,39.5\n100,45,45\n"
    rows = from_table(text, "sm1751.eml").table("objectives").records()
    assert [row["eml_db"] for row in rows] == pytest.approx([0.5, 2], abs=1e-3)


def test_a_table_may_hold_several_links_and_says_when_it_is_too_short(from_table, link):
    text = "link,cn_db,cni_db\na,30,29\nb,30,27\n"
    result = from_table(text, "sm1751.eml", [link(id="a"), link(id="b")], limit_db=2)
    assert [row[:3] for row in result.table("links").rows] == [("b", "fail", 3), ("a", "info", 1)]
    shown = for_people(result.table("links"))
    assert shown.rows[1][1] == "undecided"
    assert 'Undecided ("info" in data files)' in shown.note
    assert [value(result, f"{key}eml_db") for key in ("", "mean_", "joint_")] == [3, 2, 3]
    assert any("tells nothing of times rarer" in text for text in result.verdict.doubts)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("cni_db\n", "at least one row"),
        ("level\n3\n", "needs a column headed cni_db"),
        ("cni_db\n3\n\nnan\n", "line 4: cni_db is 'nan'"),
        ("cni_db,weight\n3,-1\n", "line 2: weight"),
        ("cni_db,weight\n3,5,1\n", "line 2 has more cells"),
        ("cni_db,weight\n3,0\n", "every weight"),
        ("cni_db,percent_below\n3,90\n9,1\n", "must rise"),
        ("cni_db,cn_db\n9,3\n", "swapped"),
        ("link,cni_db\nother,3\n", "no rows for the link 'hop'"),
    ],
)
def test_a_bad_table_is_refused_by_line(from_table, text, message):
    with pytest.raises(InputError, match=message):
        from_table(text)


def test_a_link_that_is_never_available_says_so(from_table):
    result = from_table("cni_db\n2\n")
    assert value(result, "esr") is None
    assert result.verdict.status == "fail"
    assert any("never available" in text for text in result.warnings)


def test_deep_fade_outage_and_each_links_verdict(analyse, link):
    links = [
        link(id=id, tx_power_dbw=dbw, multipath_percent=50)
        for id, dbw in [("strong", 0), ("marginal", -17.5), ("weak", -20)]
    ]
    result = analyse("m1474.baseband", OWN, fs_link=links, constellation=STEADY)
    rows = result.table("links").records()
    expected = {"weak": "fail", "marginal": "fail", "strong": "pass"}
    assert [(row["link"], row["status"]) for row in rows] == list(expected.items())
    drawn = [each.properties for each in result.layer("links").features]
    assert {each["id"]: each["status"] for each in drawn} == expected

    cn_db = {row[0]: row[1] for row in result.table("budget").rows}["Unfaded C/N"]
    outage = 50 * 10 ** (-(cn_db - 9.7998) / 10)
    assert rows[0]["without_unavailability_percent"] == pytest.approx(outage, rel=1e-4)
    worsened = outage * (1 + rows[0]["fdp_percent"] / 100)
    assert rows[0]["unavailability_percent"] == pytest.approx(worsened, rel=1e-4)


def test_a_route_can_fail_where_each_hop_passes(analyse, link):
    hop = {"route": "trunk", "tx_power_dbw": -14.5, "multipath_percent": 50}
    items = {"fs_link": [link(id="a", **hop), link(id="b", **hop)], "constellation": STEADY}
    result = analyse("m1474.baseband", OWN, **items)
    (route,), hops = result.table("routes").records(), result.table("links").records()
    assert [each["status"] for each in (*hops, route)] == ["pass", "pass", "fail"]
    assert result.verdict.status == "fail"
    assert route["unavailability_percent"] == pytest.approx(
        2 * hops[0]["unavailability_percent"], 1e-4
    )

    loss = analyse("sm1751.eml", SHORT, **items)
    for row in loss.table("routes").records():
        assert row["eml_db"] == pytest.approx(value(loss, "eml_db"), abs=1e-3)
    part = analyse("m1474.baseband", SHORT | {"victims": ["a"]}, **items)
    assert any("not judged end to end" in text for text in part.warnings)


def test_fading_over_the_year_is_milder_and_can_be_left_out(analyse, link):
    items = {"fs_link": [link(tx_power_dbw=-10)], "constellation": STEADY}
    month, year, none = (
        value(
            analyse("m1474.baseband", SHORT | {"fading": kind}, **items), "unavailability_percent"
        )
        for kind in ("worst_month", "year", "none")
    )
    gap_db = 10.5 - 5.6 * np.log10(1.1 + np.cos(np.radians(89.64)) ** 0.7) - 2.7 * np.log10(40.006)
    assert 10 * np.log10(month / year) == pytest.approx(gap_db, abs=1e-3)
    assert none == 0


def test_a_link_with_no_length_is_left_out(analyse, link):
    links = [link(), link(id="area", tx_lat_deg=45, point_to_area=True)]
    result = analyse("sm1751.eml", SHORT, fs_link=links, constellation=STEADY)
    assert value(result, "links") == 1
    assert any(text.startswith("area: Both ends") for text in result.verdict.doubts)


def test_a_click_shows_the_nearest_link(link):
    far = link(id="far", tx_lon_deg=9, rx_lon_deg=9)
    analysis = {"id": "a", "method": "m1474.baseband", **SHORT}
    study = Study.from_data(
        {"fs_link": [link(), far], "constellation": STEADY, "analysis": [analysis]}
    )
    assert value(geocoord.probe(study, "a", lat_deg=45, lon_deg=8), "worst_link") == "far"


@pytest.mark.parametrize("lon_deg", [2, 180])
def test_the_map_outlines_where_a_beam_costs_too_much(link, lon_deg):
    # On the axis I/N is 0 dB. The limit is met 3 dB down, at the edge of the 1° beam.
    loss_db = 20 * np.log10(4000 * np.pi * 35786 / (299.792458 / 2185))
    eirp_dbw = -228.5992 + 10 * np.log10(290 * 3.5e6) + 4 + 2 + loss_db
    beam = {"eirp_dbw": eirp_dbw, "beamwidth_deg": 1}
    downlink = {"band_mhz": 3.5, "beams": [beam]}
    settings = {"link": "hop", "zone": "z", "grid": 21, "limit_db": 10 * np.log10(1 + 10**-0.3)}
    data = {
        "fs_link": [link(rx_antenna={"pattern": "omni", "gain_dbi": 0})],
        "constellation": [{"id": "sat", "geostationary_lon_deg": [lon_deg], "downlink": downlink}],
        "zone": [{"id": "z", "circle": {"lat_deg": 0, "lon_deg": lon_deg, "radius_km": 500}}],
        "analysis": [{"id": "a", "method": "sm1751.map", "fading": "none", **SHORT, **settings}],
    }
    results = geocoord.run(Study.from_data(data))
    result = results["a"]

    assert result.verdict.status == "fail"
    assert value(result, "eml_db") == pytest.approx(3.0103, abs=0.002)
    assert value(result, "mean_eml_db") < value(result, "percentile_eml_db") < 3
    assert sum(row[-1] for row in result.table("places").rows) == pytest.approx(
        np.pi * 500**2, 0.01
    )
    features = json.loads(contours_geojson(results))["features"]
    (contour,) = [each for each in features if each["properties"]["kind"] == "contour"]
    radius_km = 35786 * np.tan(np.radians(0.5))
    assert contour["properties"]["area_km2"] == pytest.approx(np.pi * radius_km**2, rel=0.02)
    assert shapely.geometry.shape(contour["geometry"]).is_valid


def test_the_map_can_take_the_worst_pointing(analyse, link):
    zone = [{"id": "z", "circle": {"lat_deg": 45, "lon_deg": 2, "radius_km": 50}}]
    low = [STEADY[0] | {"geostationary_lon_deg": [70]}]
    settings = SHORT | {"link": "hop", "zone": "z", "grid": 3}
    own, worst = (
        analyse(
            "sm1751.map",
            settings | {"azimuth_step_deg": step},
            fs_link=[link()],
            constellation=low,
            zone=zone,
        )
        for step in (0, 15)
    )
    assert value(worst, "eml_db") > value(own, "eml_db") + 5
    assert {round(row["azimuth_deg"]) for row in worst.table("places").records()} == {105}


def test_wcf985_against_globalstar(shared):
    # Globalstar does not send at 2118.4 MHz: the pfd is a stated, co-frequency assumption.
    downlink = {"pfd_mask": [[5, -123], [25, -113]], "reference_khz": 1000}
    data = {
        "station_table": [{"file": "fcc_uls_microwave", "kind": "fs_link"}],
        "constellation": [
            {"id": "globalstar", "file": "orbits/globalstar.tle", "downlink": downlink}
        ],
    }
    study = Study.from_data(data, Origin(folder=shared / "real"))
    links = geocoord.run(study).contents.items["fs_link"].values()
    (hop,) = [each for each in links if "WCF985" in each.id and each.frequency_mhz == 2118.4]
    common = {"interferer": "globalstar", "victims": [hop.id], "azimuth_step_deg": 0}
    methods = ("m1474.baseband", "sm1751.eml")
    analyses = [{"id": method, "method": method, **common} for method in methods]

    baseband, loss = geocoord.run(study.replace(analysis=analyses), workers=1).values()

    budget = {row[0]: row[1] for row in baseband.table("budget").rows}
    for result in (baseband, loss):
        print(result.verdict, {each.key: each.value for each in result.figures}, result.warnings)
    # The licence's own length, e.i.r.p. (51.9 dBm) and transmit azimuth (55.9°).
    assert budget["Length"] == pytest.approx(23.496938, abs=0.01)
    assert budget["E.i.r.p. towards the receiver"] == pytest.approx(21.9, abs=0.05)
    assert budget["Receive azimuth"] == pytest.approx(55.9 + 180, abs=0.3)
    assert value(baseband, "satellites") == 28
    assert value(baseband, "fdp_percent") > 25
    assert baseband.verdict.status == "consult"
    assert [each.properties["status"] for each in baseband.layer("links").features] == ["consult"]
    assert any("outside the space-to-Earth bands" in text for text in baseband.warnings)
    assert [doubt.key for doubt in baseband.verdict.doubts] == [f"fs_link.{hop.id}.rx_ground_m"]
    # Outages are deep fades, so they grow by the FDP.
    (row,) = baseband.table("links").records()
    growth = row["unavailability_percent"] / row["without_unavailability_percent"] - 1
    assert growth == pytest.approx(row["fdp_percent"] / 100, rel=0.01)
    assert value(loss, "eml_db") > 0
