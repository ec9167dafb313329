"""Country codes: who administers a territory, its ITU symbol, and what a wrong code may mean."""

import difflib
import unicodedata
from collections.abc import Mapping
from functools import cache

_TERRITORIES = {
    "AUS": "CCK CXR HMD NFK",
    "CHN": "HKG MAC",
    "DNK": "FRO GRL",
    "FIN": "ALA",
    "FRA": "ATF BLM GLP GUF MAF MTQ MYT NCL PYF REU SPM WLF",
    "GBR": "AIA BMU CYM FLK GGY GIB IMN IOT JEY MSR PCN SGS SHN TCA VGB",
    "NLD": "ABW BES CUW SXM",
    "NOR": "BVT SJM",
    "NZL": "COK NIU TKL",
    "USA": "ASM GUM MNP PRI UMI VIR",
}
_ADMINISTRATION = {code: by for by, codes in _TERRITORIES.items() for code in codes.split()}
# Codes that name a place for which no one administration acts. Those that begin with X are
# contested, and Antarctica's claims are held in abeyance.
ANTARCTICA = "ATA"
PLACES = frozenset({ANTARCTICA, "XBN", "XSC", "XSG", "XSP", "XSR"})

# ISO=ITU, where the two differ.
_DIFFERENT = """
    AGO=AGL ARE=UAE ASM=SMA BGR=BUL BHS=BAH BMU=BER BRA=B BRN=BRU BWA=BOT CCK=ICO CHE=SUI
    CIV=CTI CMR=CME COK=CKH COL=CLM CRI=CTR CXR=CHR DEU=D DZA=ALG ECU=EQA ESH=AOE ESP=E FRA=F
    GBR=G GIN=GUI GLP=GDL GNQ=GNE HUN=HNG IDN=INS IOT=BIO ITA=I JAM=JMC JPN=J KHM=CBG LKA=CLN
    MAR=MRC MDV=MLD MMR=MYA MNP=MRA MRT=MTN MTQ=MRT MUS=MAU MYS=MLA NAM=NMB NER=NGR NGA=NIG
    NIC=NCG NLD=HOL OMN=OMA PAN=PNR PCN=PTC PER=PRU PRI=PTR PRK=KRE PRT=POR PRY=PRG PYF=OCE
    RWA=RRW SAU=ARS SGP=SNG SLB=SLM SLE=SRL SWE=S SYC=SEY TTO=TRD URY=URG VAT=CVA VGB=VRG
    VNM=VTN WLF=WAL WSM=SMO ZAF=AFS
"""
_SYMBOLS = {pair[:3]: pair[4:] for pair in _DIFFERENT.split()}
# The ITU has no symbol for these, or several, or one that we could not confirm.
_WITHOUT_SYMBOL = "ALA ATA ATF BES BLM BVT CUW GGY HMD IMN JEY MAF PSE SGS SJM SXM TWN UMI"
# Other names in use. By its letters alone, "UK" would be Ukraine and "Holland" Poland.
_ALSO_CALLED = {
    "ARE": "emirates",
    "CIV": "ivory coast",
    "COD": "congo, drc, dr congo, congo-kinshasa, democratic republic of the congo, zaire",
    "COG": "congo-brazzaville, republic of the congo",
    "CZE": "czech republic",
    "DEU": "ger, deutschland",
    "GBR": "uk, britain, great britain, england, scotland, wales, northern ireland",
    "KOR": "republic of korea",
    "MMR": "burma",
    "NLD": "holland, the netherlands",
    "PRK": "dprk, democratic people's republic of korea",
    "SWZ": "swaziland",
    "TLS": "east timor",
    "USA": "america, united states of america",
}
_MOST_HINTS = 3


def administration_of(code: str) -> str:
    """Return the code of the administration that acts for a country or territory at the ITU."""
    return _ADMINISTRATION.get(code, code)


def itu_symbol(code: str) -> str | None:
    """Return the ITU's symbol for an ISO 3166 alpha-3 code, or None where none is known."""
    if code not in names() or code.startswith("X") or code in _WITHOUT_SYMBOL.split():
        return None
    return _SYMBOLS.get(code, code)


def from_itu_symbol(symbol: str) -> str | None:
    """Return the ISO 3166 alpha-3 code that an ITU symbol stands for, or None."""
    return _codes_by_symbol().get(symbol.strip().upper())


@cache
def names() -> Mapping[str, str]:
    """Return the name of each bundled country and territory, by code."""
    return dict(zip(_columns()["codes"], _columns()["names"], strict=True))


def collision(code: str) -> str:
    """Return a sentence for a code that means another place at the ITU, or else nothing."""
    other = from_itu_symbol(code)
    if other in (None, code) or code not in names():
        return ""
    return (
        f"{code} is the ISO code of {names()[code]}. If you meant the ITU's symbol {code}, "
        f"write {other} ({names()[str(other)]})."
    )


def hint(text: str, known: Mapping[str, str] | None = None) -> str:
    """Return the end of a message about `text`, which is none of the `known` codes.

    It may be an ITU symbol, a two-letter code, a name, or a slip in any of them. `known` gives
    names by code, and is the bundled countries when left out.
    """
    known = names() if known is None else known
    wanted = _plain(text)
    if (code := from_itu_symbol(text)) in known and _plain(str(code)) != wanted:
        return f"it is the ITU's symbol: did you mean {code} ({known[str(code)]})?"
    short = dict(zip(_columns()["alpha_2"], _columns()["codes"], strict=True))
    plain = {code: _plain(name) for code, name in known.items()}
    called = [c for c, others in _ALSO_CALLED.items() if wanted in others.split(", ")]
    close = (
        [c for c in known if wanted in (_plain(c), plain[c]) or c in called]
        or [c for c in known if wanted and c == short.get(wanted.upper())]
        or sorted(
            (c for c in known if wanted and all(word in plain[c] for word in wanted.split())),
            key=lambda c: len(plain[c]),
        )
    )
    if not close:
        alike = difflib.get_close_matches(wanted, plain.values(), cutoff=0.75)
        close = [c for name in alike for c in known if plain[c] == name]
    if not close:
        return f"use a code such as {', '.join(sorted(known)[:3])}"
    return f"did you mean {' or '.join(f'{c} ({known[c]})' for c in close[:_MOST_HINTS])}?"


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.strip().casefold().replace(".", ""))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@cache
def _codes_by_symbol() -> dict[str, str]:
    return {symbol: code for code in names() if (symbol := itu_symbol(code))}


@cache
def _columns() -> dict[str, list[str]]:
    from geocoord.world import packing

    arrays = packing.read_resource("countries.npz", "codes", "names", "alpha_2")
    return {key: values.tolist() for key, values in arrays.items()}
