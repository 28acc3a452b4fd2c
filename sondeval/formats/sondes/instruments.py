"""Sondes by their WMO code, and what their software says of the humidity."""

import re

#: Common code table C-2, as BUFR's 002011 numbers it. TEMP has only the last two digits.
_CODES = {
    "RS80": (37, 52, 60, 61, 62, 63, 66, 67),
    "RS90": (71, 72, 73, 74, 78),
    "RS92": (70, 79, 80, 81, 83, 113, 114, 152),
    "RS41": (123, 124, 125, 141, 142),
    "Graw DFM-06": (18,),
    "Graw DFM-09": (117,),
    "Graw DFM-17": (154,),
    "Meteomodem M2K2": (56, 57, 59),
    "Meteomodem M10": (177,),
    "Meteomodem M20": (163,),
    "Meteolabor C34": (26, 126),
    "Meteolabor C50": (150,),
    "Meisei RS2-91": (47,),
    "Meisei RS-01G": (55,),
    "Meisei RS-06G": (130,),
    "Meisei RS-11G": (122,),
    "Meisei iMS-100": (135,),
    "iMet-1": (101, 107),
    "iMet-2": (97, 98, 99),
    "iMet-4": (134,),
    "iMet-54": (184,),
    "LMS5": (110,),
    "LMS6": (111, 182),
    "Sippican Mark II": (85, 86, 87),
    "GTS1": (131, 132, 133),
    "MRZ": (27, 75, 88, 119, 162),
    "AK2-02": (128, 129),
    "BAR": (58, 89),
    "I-2012": (153, 160),
    "dropsonde": (96,),
}
_NAMES = {code: name for name, codes in _CODES.items() for code in codes}
#: The codes from 100 on reuse the two digits of sondes that had gone out of use by about then.
_REUSED_SINCE = 2011
RS92_WITH_MW41 = 114


def from_bufr_code(code: int) -> str:
    return _NAMES.get(code, "" if code in (9, 90) else f"WMO sonde type {code}")


def from_temp_code(digits: int, year: int | None) -> str:
    is_recent = year is None or year >= _REUSED_SINCE
    return from_bufr_code(digits + 100 if is_recent and digits + 100 in _NAMES else digits)


def corrects_humidity(software: str) -> bool | None:
    """Vaisala's software removes the solar dry bias from DigiCORA 3.64 on, and in every MW41."""
    if re.search(r"MW[45]1", software, re.IGNORECASE):
        return True
    version = re.search(r"(?<![\d.])3[.,](\d\d?)", software)
    return int(version[1].ljust(2, "0")) >= 64 if version else None
