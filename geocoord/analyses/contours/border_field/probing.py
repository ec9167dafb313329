"""The profile and the budget from a station to one point."""

from collections.abc import Sequence
from dataclasses import replace

from geocoord.analyses.common.ground import doubts, probes
from geocoord.analyses.common.ground.paths import Paths
from geocoord.analyses.contours.border_field import judging, layout, stations
from geocoord.analyses.contours.border_field.fields import DIPOLE_DBI
from geocoord.analyses.contours.border_field.judging import FIELD_UNIT
from geocoord.engine import digits
from geocoord.engine.judge import Margin, judge
from geocoord.engine.result import Axis, Figure, Result
from geocoord.errors import InputError
from geocoord.study.land_mobile import BaseStation
from geocoord.study.methods.contours.border_field import BorderField


def explain(
    settings: BorderField, paths: Paths, station: BaseStation, lat_deg: float, lon_deg: float
) -> Result:
    """Return the field at a point, judged as if the line ran through it."""
    fields, limit = (
        stations.fields_of(settings, paths, station),
        stations.limit_of(settings, station),
    )
    if limit is None:
        raise InputError(f"station '{station.id}': {stations.no_limit(settings)}")
    terms = [
        ("Power, dBW", station.power_dbw),
        ("Feeder loss, dB", -station.feeder_loss_db),
        ("Gain of a dipole, dBi", -DIPOLE_DBI),
        ("From e.r.p. to field, dB", fields.lossless_dbuvm - fields.fed_dbw + DIPOLE_DBI),
    ]
    case = probes.Criterion("field", "Field", settings.time_percent, limit, terms)
    path = probes.find(
        paths,
        fields.site,
        [case],
        lat_deg=lat_deg,
        lon_deg=lon_deg,
        other_height_m=settings.height_m,
    )
    (margin_db,) = path.margins_db

    def margins(spare_db: Sequence[float]) -> list[Margin]:
        return [
            Margin(station.id, db, f"it is {judging.against(db)}", "consult") for db in spare_db
        ]

    verdict = judge(
        f"{station.id} puts {digits.decibels(limit - margin_db, FIELD_UNIT)} on this point, "
        f"{digits.km(path.distance_km)} away: {judging.against(margin_db)}.",
        judging.criterion(settings, [limit], "at this point"),
        margins([margin_db]),
        doubts=doubts.among(path.warnings, settings.id),
        assumed=[
            each.assumed(settings.id, lambda other: margins(path.margins_on(other)))
            for each in paths.bad_ends([fields.site])
        ],
    )
    shown = probes.layout.result(path, verdict, Axis("Field", FIELD_UNIT))
    return replace(
        shown,
        working=layout.working(settings, paths),
        figures=[_named(figure) for figure in shown.figures],
    )


def _named(figure: Figure) -> Figure:
    return replace(figure, key="field_dbuvm" if figure.key == "level" else figure.key, note="")
