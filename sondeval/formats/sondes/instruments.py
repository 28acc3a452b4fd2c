"""Sondes by their WMO code, and what their software says of the humidity."""

import re
from datetime import date

#: WMO's common code table C-2, as BUFR's 002011 numbers it. TEMP has only the last two digits.
_CODES = {
    "RS80": (37, 52, 60, 61, 62, 63, 66, 67),
    "RS90": (71, 72, 73, 74, 78),
    "RS92": (70, 79, 80, 81, 113, 114, 152, 183),
    "RS41": (123, 124, 125, 141, 142),
    "Graw DFM-06": (18,),
    "Graw DFM-09": (117,),
    "Graw DFM-17": (154,),
    "Graw DFM-90": (50,),
    "Graw DFM-97": (54,),
    "Meteomodem M2K2": (56, 57, 59),
    "Meteomodem M10": (177,),
    "Meteomodem M20": (163,),
    "Meteolabor Basora": (26,),
    "Meteolabor C34": (126,),
    "Meteolabor C50": (150,),
    "Meisei RS2-91": (47,),
    "Meisei RS-01G": (55,),
    "Meisei RS-06G": (130,),
    "Meisei RS-11G": (122,),
    "Meisei iMS-100": (135,),
    "iMet-1": (1, 7, 101, 107),
    "iMet-2": (97, 98, 99),
    "iMet-4": (134,),
    "iMet-54": (184,),
    "LMS5": (110,),
    "LMS6": (111, 182),
    "Sippican Mark II": (82, 83, 84, 85, 86, 87),
    "VIZ": (10, 11, 14, 38, 49, 51, 65),
    "Jin Yang RSG-20A": (112,),
    "PAZA": (115, 116, 148),
    "GTS1": (131, 132, 133),
    "MRZ": (27, 75, 88, 119, 162),
    "AK2-02": (128, 129),
    "BAR": (58, 89),
    "I-2012": (153, 160),
    "ASPAN-15": (173,),
    "dropsonde": (96,),
    "Meisei iMDS-17 dropsonde": (136,),
    "RD94 dropsonde": (190, 192),
    "RD41 dropsonde": (191, 193),
}
_NAMES = {code: name for name, codes in _CODES.items() for code in codes}
#: The day on which each code from 100 on took over the two digits of an older sonde.
_ASSIGNED = {
    code: date.fromisoformat(day)
    for day, codes in {
        "2008-01-01": (110, 111),
        "2010-01-01": (130,),
        "2010-03-15": (177,),
        "2010-09-15": (113,),
        "2011-09-15": (128, 129),
        "2011-11-03": (114, 123, 124, 125, 131, 132, 133, 141, 142, 152),
        "2011-12-01": (115, 116),
        "2012-05-02": (117, 122, 148),
        "2012-11-07": (182, 183),
        "2014-05-07": (126, 135, 143, 144, 145, 146),
        "2015-05-06": (112, 121, 153, 160, 162),
        "2016-11-02": (150, 173),
        "2018-05-02": (136,),
        "2018-11-07": (163, 164),
        "2019-05-15": (119, 154),
        "2019-11-06": (184,),
        "2020-05-06": (134,),
        "2022-03-21": (138,),
        "2022-05-15": (165,),
    }.items()
    for code in codes
}
RS92_WITH_MW41 = 114


def from_bufr_code(code: int) -> str:
    return _NAMES.get(code, "" if code in (9, 90) else f"WMO sonde type {code}")


def code_of_temp(digits: int, day: date | None) -> int:
    """A report with no date is taken to be recent."""
    since = _ASSIGNED.get(digits + 100)
    return digits + 100 if since and (day is None or day >= since) else digits


def corrects_humidity(software: str) -> bool | None:
    """Vaisala's software removes the solar dry bias from DigiCORA 3.64 on, and in every MW41."""
    if re.search(r"MW[45]1", software, re.IGNORECASE):
        return True
    version = re.search(r"(?<![\d.])3[.,](\d\d?)", software)
    return int(version[1].ljust(2, "0")) >= 64 if version else None
