"""Frequencies, positions and columns, as registers spell them. The stations are invented."""

import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geocoord import InputError
from geocoord.io.readers.cells.squares import parse_square, positions_of


def places(found):
    return [(each.lat_deg, each.lon_deg) for each in found.stations]


def channels(found):
    return [(each.frequency_mhz, each.listens_mhz) for each in found.stations]


@pytest.mark.parametrize(
    ("cells", "options", "watts"),
    [
        (["2.000,000", "0.250,000"], {}, [2, 0.25]),
        (["2,000.000", "0,250.000"], {}, [2, 0.25]),
        (["2.000,000", "10.000,000"], {"decimal": "."}, [2, 10]),
        (["2.000,000", "0,25"], {}, [2000, 0.25]),
        (["1,850.500"], {}, [1850.5]),
    ],
)
def test_grouped_decimals(read, cells, options, watts):
    text = "lat,lon,Power (W)\n" + "".join(f'56.5,-3.5,"{cell}"\n' for cell in cells)
    found = read(text, "hf_terminal", **options)
    assert [each.power_w for each in found.stations] == watts


def test_grouped_decimals_that_nothing_settles_stop_the_reading(read):
    with pytest.raises(InputError, match=r"could be 2 or 2000.*decimal option"):
        read('lat,lon,ERP (kW)\n56.5,-3.5,"2.000,000"')


@pytest.mark.parametrize(
    "sides", [("NS", "WE"), ("SN", "OE"), ("North/South", "East/West"), ("H1", "H2")]
)
def test_hemispheres_under_any_heading(read, sides):
    found = read("CoordLat,{},CoordLong,{}\n10D30'00,S,050D15'00,W".format(*sides))
    assert places(found) == [(-10.5, -50.25)]


@pytest.mark.parametrize(
    "header",
    [
        "TX Frequency (MHz);RX Frequency (MHz)",
        "QRG TX;QRG RX",
        "TX (MHz);RX (MHz)",
        "Output Freq;Input Freq",
        "Sendefrequenz;Empfangsfrequenz",
        "Fréquence émission;Fréquence réception",
        "Frequency;Receive frequency",
        "frequency_mhz;rx_frequency_mhz",
    ],
)
def test_both_frequencies_are_kept_and_either_passes_the_band(read, header):
    rows = ["153.7;149.1", "149.2;153.8", "160.1;164.6", "149.3;simplex", ";149.4", "149.5;0"]
    found = read(f"lat;lon;{header}\n" + "".join(f"46;6;{r}\n" for r in rows), band_mhz=[148, 150])
    simplex = [(mhz, mhz) for mhz in (149.3, 149.4, 149.5)]
    assert channels(found) == [(153.7, 149.1), (149.2, 153.8), *simplex]
    assert ([each.row for each in found.filtered], found.skipped) == ([4], [])


def test_a_base_station_that_only_listens_is_remarked_or_takes_the_users_default(read):
    text = "lat,lon,Tx (MHz),Rx (MHz)\n46,6,,149.4"
    assert any("taken to send there too" in each for each in read(text).warnings)
    assert channels(read(text, defaults={"frequency_mhz": 154})) == [(154, 149.4)]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("rx_frequency_mhz", "4000"),
        ("Rx frequency (GHz)", "4"),
        ("Tx frequency (MHz),Rx frequency (MHz)", ",4000"),
    ],
)
def test_a_gateway_does_not_send_on_its_downlink(read, header, row):
    (gateway,) = read(f"lat,lon,{header}\n46,6,{row}", "gateway").stations
    assert gateway.rx_frequency_mhz == 4000
    assert "frequency_mhz" not in gateway.model_fields_set


def test_a_gateways_downlink_width_is_not_its_carriers(read):
    (gateway,) = read("lat,lon,Tx (MHz),Rx bandwidth (MHz)\n46,6,6000,36", "gateway").stations
    assert gateway.rx_bandwidth_khz == 36_000
    assert "bandwidth_khz" not in gateway.model_fields_set


def test_a_simplex_gateway_receives(read):
    (gateway,) = read("lat,lon,Tx (MHz),Rx (MHz)\n46,6,1620,same", "gateway").stations
    assert (gateway.frequency_mhz, gateway.rx_frequency_mhz) == (1620, 1620)


def test_the_band_is_compared_with_a_gateways_downlink(read):
    rows = [",4000,,", ",11000,,", ",11000,,40", "6000,4210,36000,", "6000,4210,,"]
    text = "lat,lon,frequency_mhz,rx_frequency_mhz,rx_bandwidth_khz,eirp_dbw\n"
    found = read(text + "".join(f"46,6,{r}\n" for r in rows), "gateway", band_mhz=[3700, 4200])
    assert [each.rx_frequency_mhz for each in found.stations] == [4000, 4210]
    assert [each.row for each in found.filtered] == [3, 6]
    assert [each.row for each in found.skipped] == [4]  # it sends, and nothing says where


def test_the_receive_frequency_has_the_unit_of_the_other(read):
    found = read("lat,lon,Tx freq,Rx freq\n46,6,153700,149100", units={"frequency_mhz": "kHz"})
    assert channels(found) == [(153.7, 149.1)]


def test_a_second_frequency_is_not_taken_for_the_receivers(read):
    found = read("lat,lon,Frequency 1 (MHz),Frequency 2 (MHz)\n46,6,153.7,149.1")
    assert channels(found) == [(153.7, 153.7)]
    assert "rx_frequency_mhz=Frequency 2 (MHz)" in found.warnings[0]


@pytest.mark.parametrize(
    "cell",
    [
        "148.2125, 149.3",
        "148.2125,149.3",
        "148,2125; 149,3",
        "148,2125, 149,3",
        "148.2125 149.3",
        "148.2125/149.3",
        "148.2125\n149.3",
        "148212.5 and 149300 kHz",
        "148.2125 MHz 149.3 MHz",
    ],
)
def test_several_frequencies_in_a_cell(read, cell):
    found = read(f'id,lat,lon,f MHz\na,46,6,"{cell}"\n,47,7,150')
    assert [each.frequency_mhz for each in found.stations] == [148.2125, 149.3, 150]
    assert [each.id.partition("@")[0] for each in found.stations] == ["a", "a", "table-2"]


def test_listed_values_pair_off_and_each_is_filtered(read):
    text = "lat;lon;Tx MHz;Rx MHz;Bandwidth (kHz)\n46;6;153.7, 160.1;149.1, 164.6;12.5, 25"
    assert channels(read(text)) == [(153.7, 149.1), (160.1, 164.6)]
    [station] = read(text, band_mhz=[164, 165]).stations
    assert station.channel_khz == 25


def test_a_gain_that_is_over_a_dipole_at_low_frequencies(read):
    heading = '"Tx Antenna Gain (dBi > 960 MHz, dBd < 960 MHz)"'
    found = read(f"lat,lon,f MHz,{heading}\n46,6,149,3\n46,6,1800,3")
    assert [each.antenna.gain_dbi for each in found.stations] == [5.15, 3]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("t_lat,t_long\n463000,-1500", {}),
        ("lat,lon\n+463000,-0001500", {}),
        ("lat,lon\n4630,-15", {"packed": "ddmm"}),
        ("Lat (DDMMSS),N/S,Lon (DDDMMSS),E/W\n463000,N,1500,W", {}),
        ("Lat (DDMMSS),Lon (DDDMMSS)\n46.5,-0.25", {}),
    ],
)
def test_packed_coordinates(read, text, options):
    assert places(read(text, **options)) == [(46.5, -0.25)]


def test_packed_coordinates_that_do_not_say_so_name_the_option(read):
    with pytest.raises(InputError, match="packed option"):
        read("lat,lon\n463000,61500")


@pytest.mark.parametrize(
    ("heading", "square", "place", "within_m"),
    [
        # The ARRL's station W1AW, the summits of Ben Nevis and Carrauntoohil, the Spire of Dublin,
        # the Eiffel Tower and Sydney's Opera House.
        ("Locator", "FN31pr", (41.7148, -72.7272), 4000),
        ("QTH locator", "FN31PR21", (41.7148, -72.7272), 450),
        ("NGR", "NN 16667 71283", (56.79685, -5.00360), 30),
        ("Grid reference", "nn166712", (56.79685, -5.00360), 80),
        ("Grid ref", "V 803 844", (51.99945, -9.74269), 100),
        ("NGR", "IO1590434671", (53.34980, -6.26025), 30),
        ("MGRS", "31U DQ 48251 11932", (48.8582, 2.2945), 30),
        ("MGRS", "56HLH3490052288", (-33.8568, 151.2153), 50),
    ],
)
def test_lettered_squares(read, heading, square, place, within_m):
    [(lat, lon)] = places(read(f"id,{heading}\na,{square}"))
    assert pyproj.Geod(ellps="WGS84").inv(lon, lat, *place[::-1])[2] < within_m


@given(st.floats(-89.99, 89.99), st.floats(-179.99, 179.99))
def test_a_locator_holds_its_point(lat, lon):
    x, y = int((lon + 180) * 12), int((lat + 90) * 24)
    text = f"{x // 240 + 65:c}{y // 240 + 65:c}{x // 24 % 10}{y // 24 % 10}"
    [(north, east)] = positions_of([parse_square(f"{text}{x % 24 + 97:c}{y % 24 + 97:c}")])
    assert abs(north - lat) <= 1 / 48 + 1e-9
    assert abs(east - lon) <= 1 / 24 + 1e-9


def test_a_coarse_square_is_flagged_and_a_bad_one_left_out(read):
    found = read("Call,Locator\na,JN36\nb,ZZ99zz\nc,")
    assert (places(found), [each.row for each in found.skipped]) == ([(46.5, 7)], [3, 4])
    assert "only a square" in found.warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "Name        Latitude  Longitude  Frequency (MHz)\n"
        "Alfa Hill   46.5      6.25       149.1\n"
        "Bravo       47.25     7.5        149.25\n",
        "Register of stations, 2026\n\n"
        "Name       Latitude    Longitude    Tx frequency (MHz)\n"
        "Alfa Hill  46 30 00 N  6 15 00 E                 149,1\n"
        "Bravo      47 15 00 N  7 30 00 E                149,25\n"
        "\nThe positions in this list are rounded to the second.\n",
        "Name      Lat   Lon  Freq MHz\n"
        "--------- ----- ---- --------\n"
        "Alfa Hill  46.5 6.25    149.1\n"
        "Bravo     47.25  7.5   149.25\n",
        "name lat lon frequency_mhz\nAlfa 46.5 6.25 149.1\nBravo 47.25 7.5 149.25\n",
    ],
)
def test_fixed_width_text(read, text):
    found = read(text, name="list.txt")
    assert (places(found), found.skipped) == ([(46.5, 6.25), (47.25, 7.5)], [])
    assert [(s.name[:4], s.frequency_mhz) for s in found.stations] == [
        ("Alfa", 149.1),
        ("Brav", 149.25),
    ]


def test_a_gap_in_fixed_width_text_shifts_nothing(read):
    found = read(
        "id  height_m  lat   lon\n"
        "--  --------  ----  ----\n"
        "a             46.5  6.25\n"
        "b   30       -46.5  6.25"
    )
    assert "height_m" not in found.stations[0].model_fields_set
    assert places(found) == [(46.5, 6.25)]
    assert [each.row for each in found.skipped] == [4]


def test_fixed_width_text_with_no_header(read):
    columns = {"lat_deg": "column 2", "lon_deg": "column 3"}
    found = read("A1   46.5  6.25\nB22  47.0  7.5", header_row=0, columns=columns)
    assert places(found) == [(46.5, 6.25), (47, 7.5)]


def test_a_canadian_extract_is_cut_by_its_legend_and_lies_west(read):
    found = read(
        "[DATA]\n 149.5 443000  791500\n[/DATA]\n\nField Position Legend\n"
        "Tx Frequency (MHz)   1 - 6\nLatitude (ddmmss)   8 - 13\nLongitude (dddmmss)  15 - 21\n"
    )
    assert (places(found), found.stations[0].frequency_mhz) == ([(44.5, -79.25)], 149.5)


@pytest.mark.parametrize(
    ("lines", "place", "height_m"),
    [
        ("40 30 0.0\n74 15 0.0\n30 meters", (40.5, -74.25), 30),
        ("46.5\n353.75\n100", (46.5, 6.25), 30.48),
        ("-33 30 0\n-150 45 0\n12m", (-33.5, 150.75), 12),
    ],
)
def test_a_splat_site_counts_longitude_westward(read, zipped, lines, place, height_m):
    both = zipped({"a.qth": f"A\n{lines}\n", "b.qth": "B\n"})
    for found in (read(f"A\n{lines}\n", name="a.qth"), read(both, name="sites.zip")):
        assert (places(found), found.stations[0].height_m) == ([place], height_m)
    assert "b.qth is not four lines" in found.skipped[0].reason
