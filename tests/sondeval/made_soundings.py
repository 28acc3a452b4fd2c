"""One simulated flight, written in every format of soundings from that format's description.

Nothing here uses the library, so a reader is never tested against itself.
"""

import gzip
import io
import tempfile
import zipfile
from datetime import UTC, datetime
from pathlib import Path

import netCDF4
import numpy as np

LAUNCH = datetime(2020, 7, 21, 10, 45, tzinfo=UTC)
NORTH, EAST = 45.2, -107.5
HECTOPASCALS = np.array([990.0, 925, 850, 700, 600, 500, 400, 300, 250, 200, 150, 100, 70, 50, 30])
CELSIUS = np.array([
    21.4, 17.2, 12.6, 2.8, -4.7, -13.3, -24.9, -39.5, -47.1, -54.3, -56.7, -58.1, -57.3, -54.9,
    -50.5,
])  # fmt: skip
DEPRESSION = np.array([3.2, 2.5, 4.1, 8, 12, 4.6, 7, 6, 9, 13, 20, 25, 27, 29, 32])
METRES = np.array([
    190.0, 772, 1488, 3095, 4332, 5743, 7403, 9433, 10660, 12110, 13940, 16500, 18750, 20890, 24180
])  # fmt: skip
SECONDS = np.round((METRES - METRES[0]) / 5)
WIND_FROM, WIND_SPEED = 250.0, 10.0
OZONE_MPA = np.linspace(2, 16, len(HECTOPASCALS))


def _vapour_pressure(celsius):
    """Murphy and Koop (2005), equation 10, in hPa."""
    t = celsius + 273.15
    blend = np.tanh(0.0415 * (t - 218.8)) * (
        53.878 - 1331.22 / t - 9.44523 * np.log(t) + 0.014025 * t
    )
    return np.exp(54.842763 - 6763.22 / t - 4.21 * np.log(t) + 0.000367 * t + blend) / 100


KELVIN, DEWPOINT = CELSIUS + 273.15, CELSIUS - DEPRESSION
PERCENT = np.round(100 * _vapour_pressure(DEWPOINT) / _vapour_pressure(CELSIUS), 1)
EASTWARD, NORTHWARD = (-WIND_SPEED * f(np.radians(WIND_FROM)) for f in (np.sin, np.cos))
TRACK_NORTH = NORTH + NORTHWARD * SECONDS / 111_195
TRACK_EAST = EAST + EASTWARD * SECONDS / 111_195 / np.cos(np.radians(NORTH))
_LAUNCH_SECOND = 3600 * LAUNCH.hour + 60 * LAUNCH.minute


def _rows(pattern):
    """A line for each level. The pattern names the level's values."""
    columns = {
        "s": SECONDS, "p": HECTOPASCALS, "c": CELSIUS, "k": KELVIN, "rh": PERCENT, "td": DEWPOINT,
        "tdk": DEWPOINT + 273.15, "dpd": DEPRESSION, "z": METRES, "km": METRES / 1000,
        "lat": TRACK_NORTH, "lon": TRACK_EAST, "o3": OZONE_MPA, "nbar": 10 * OZONE_MPA,
        "lat_rad": np.radians(TRACK_NORTH), "lon_rad": np.radians(TRACK_EAST),
        "of_day": _LAUNCH_SECOND + SECONDS, "min": SECONDS // 60, "sec": SECONDS % 60,
    }  # fmt: skip
    wind = {"dd": WIND_FROM, "ff": WIND_SPEED, "kt": WIND_SPEED / 0.514444}
    wind |= {"u": EASTWARD, "v": NORTHWARD}
    return "".join(
        pattern.format(**dict(zip(columns, level, strict=True)), **wind) + "\n"
        for level in zip(*columns.values(), strict=True)
    )


def plain_table():
    return (
        "# station: Simulated\n# simulated: true\n# launch_time: 2020-07-21T10:45:00Z\n"
        f"# latitude: {NORTH}\n# longitude: {EAST}\n"
        "time [s],pressure [hPa],temperature [degC],relative_humidity [%],altitude [m],"
        "wind_speed [m/s],wind_direction [deg],ozone [mPa],latitude,longitude\n"
        + _rows("{s:.0f},{p},{c},{rh},{z},{ff},{dd},{o3:.2f},{lat:.4f},{lon:.4f}")
    ).encode()


def vaisala_text():
    return (
        "Station name                 \tSimulated\nSystem trademark and model   \tMW41\n"
        "Sonde type                   \tRS41-SG\n"
        "Balloon release date and time\t2020-07-21T10:45:00\n"
        f"Release point latitude       \t{NORTH:f}°N\n"
        f"Release point longitude      \t{-EAST:f}°W\n\n"
        "Elapsed time HeightMSL      P  Temp   RH  Dewp Speed Dir     Lat       Lon\n"
        "           s         m    hPa    °C    %    °C   m/s   °       °         °\n"
        + _rows("{s:12.0f}{z:10.0f}{p:7.1f}{c:6.1f}{rh:5.1f}{td:6.1f}{ff:6.1f}{dd:4.0f}"
                "{lat:8.4f}{lon:10.4f}")
    ).encode("cp1252")  # fmt: skip


def digicora_edt():
    """Its ``u`` is a wind, and its temperatures are in K."""
    names, units = "time Pscl T RH v u Height P TD DD FF", "sec ln K % m/s m/s m hPa K dgr m/s"
    listed = list(zip(f"{names} Lon Lat".split(), f"{units} dgr dgr".split(), strict=True))
    return (
        "Information about sounding:\n====\n\nStation:      01234 Simulated\n"
        "Launch time:    2020-07-21 10:45:00 UTC\nRS type:    RS92-SGP\n"
        "Sounding SW version:    MW31 3.66.0\n\n   Record name:    Unit:    Data type:\n"
        + "".join(f"    {name:16}{unit:16}float (4)\n" for name, unit in listed)
        + f"\n{'*' * 60}\n\n" + "\t".join(name for name, _ in listed) + "\n"
        + _rows("{s:.2f}\t-32768\t{k:.2f}\t{rh}\t{v:.2f}\t{u:.2f}\t{z}\t{p}\t{tdk:.2f}\t{dd}\t{ff}"
                "\t{lon:.2f}\t{lat:.2f}")
    ).encode()  # fmt: skip


def digicora_listing():
    """Its time is two columns, and two of its headings or units have a space in them."""
    return (
        "Started at      21 July 2020 10:45 UTC\n\nStation  :      Simulated\n"
        f"Location :      {NORTH:.2f} N {-EAST:.2f} W       190 m/MSL\n\n"
        "                 P      T      U\nAccepted (%) :  99.0   99.0   99.0\n\n"
        "   Time Pressure   Height  Temperature    RH   DPD AscRate Ozone [mPa]\n\n"
        " min  s      hPa      gpm     deg C        %     C     m/sOzone [mPa]\n\n"
        + _rows("{min:4.0f}{sec:3.0f}{p:9.1f}{z:9.0f}{c:10.1f}{rh:9.1f}{dpd:6.1f}     5.0{o3:8.2f}")
    ).encode()


def graw():
    return (
        "Flight Information:\n"
        "Launch Date:  \t \tTuesday, 21 July 2020\t \tLaunch Time: \t \t10:45:00\t"
        "End of Ascent:\t01:20:00\nStation name: \t \tSimulated\t \tSerialnumber:\t \t0001\n"
        f"Position:\nLongitude:    \t \t{EAST:.3f} °\t \tLatitude:    \t \t{NORTH:.3f} °\n\n"
        "Profile Data:\nTime \tP \tT \tHu \tWs \tWd \tLong. \tLat. \tGeopot \tRI \tVirt. Temp\n"
        "[sec]\t[hPa]\t[°C]\t[%]\t[m/s]\t[°]\t[°]\t[°]\t[m]\t \t[°C]\n"
        + _rows(
            "{s:<5.0f}\t{p}\t{c}\t{rh}\t{ff}\t{dd:.0f}\t{lon:.6f}\t{lat:.6f}\t{z:.0f}\t9.9\t{c}"
        )
        + "\nTropopauses:\t \t1.: 200.0 hPa\nPage 1 of 1\n"
    ).encode("cp1252")


def meteomodem():
    return (
        "Time\tAltitude\tLatitude\tLongitude\tWindF\tWindD\tDP\tT\tU\tPress\tFlag\n"
        + _rows("{of_day:06.0f}\t{z:+09.2f}\t{lat_rad:+010.6f}\t{lon_rad:+010.6f}\t{ff:+06.2f}"
                "\t{dd:05.1f}\t{td:+06.2f}\t{c:+06.2f}\t{rh:+06.1f}\t{p:+07.1f}\t0")
    ).replace("\n", "\r\n").encode()  # fmt: skip


def meteolabor():
    return (
        f"Station Position;Simulated\nLongitude (°);{EAST}\nLatitude (°);{NORTH}\n\n"
        "Pressure (hPa);990.0\nStart Date;21.07.20\nStart Time;10:45:00\nSonde;SRS_C50\n\n"
        "Sounding Data\nRel. Time;Altitude (gpm);Wind Direction (°);Wind Velocity (m/s);"
        "Pressure (hPa);Temperature (°C);Humidity (%);Ozone (nbar);Pump Temperature (K)\n"
        + _rows("{s:.0f};{z};{dd};{ff};{p};{c};{rh};{nbar:.1f};")
        + "End Export\n"
    ).encode("cp1252")


def shadoz():
    return (
        "11\nNASA/GSFC/SHADOZ Archive : simulated\nSHADOZ Version           : 06\n"
        f"STATION                  : Simulated\nLatitude (deg)           : {NORTH}\n"
        f"Longitude (deg)          : {EAST}\nLaunch Date              : 20200721\n"
        "Launch Time (UT)         : 10:45:00\nMissing or bad values    : 9000\n"
        "Time   Press  GeopAlt  Temp   RH   O3_mPa  O3_ppmv  Wind_Dir Wind_Spd GPS_Lat  GPS_Lon\n"
        "sec    hPa    km       C      %    mPa     ppmv     deg      m/s      deg      deg\n"
        + _rows("{s:5.0f}{p:8.2f}{km:8.3f}{c:7.2f}{rh:6.1f}{o3:8.3f} 9000.000{dd:8.2f}{ff:7.2f}"
                "{lat:10.4f}{lon:11.4f}")
    ).encode()  # fmt: skip


def woudc():
    """Its clock is seven hours behind UTC."""
    return (
        "#CONTENT\nClass,Category,Level,Form\nWOUDC,OzoneSonde,1.0,1\n\n* Simulated\n"
        "#PLATFORM\nType,ID,Name,Country,GAW_ID\nSTN,999,Simulated,XXX\n\n"
        f"#LOCATION\nLatitude,Longitude,Height\n{NORTH},{EAST},190\n\n"
        "#TIMESTAMP\nUTCOffset,Date,Time\n-07:00:00,2020-07-21,03:45:00\n\n"
        "#PROFILE\nPressure,O3PartialPressure,Temperature,WindSpeed,WindDirection,LevelCode,"
        "Duration,GPHeight,RelativeHumidity,SampleTemperature\n"
        + _rows("{p},{o3:.2f},{c},{ff},{dd},,{s:.0f},{z:.0f},{rh},30.1")
    ).encode()


_AMES_AUTHORS = "Nobody\nNowhere\nSimulated sonde\nTest\n1 1\n2020 7 21 2020 7 22\n"
_AMES_VARIABLES = (
    "Geopotential height (gpm)\nTemperature (C)\nRelative humidity (%)\n"
    "Ozone partial pressure (mPa)\nHorizontal wind direction (degrees)\n"
    "Horizontal wind speed (m/s)\n"
)
_AMES_SCALES = "7\n1 1 1 1 0.1 1 1\n99999 99999 999.9 999 9999 999 999.9\n"
_AMES_ROW = " {z:.0f} {c} {rh} {nbar:.0f} {dd:.0f} {ff}"


def nasa_ames():
    header = (
        f"{_AMES_AUTHORS}0\n40\nPressure at observation (hPa)\nSounding station identifier\n"
        f"{_AMES_SCALES}Time after launch (s)\n{_AMES_VARIABLES}"
        "5\n1\n1 1 1 1\n9999 99.99\n999.99 99.99\n20\nzzzzzzzzzzzzzzzzzzzz\nNumber of levels\n"
        "Launch time (Decimal UT hours from 0 hours on day given by DATE)\n"
        "East Longitude of station (decimal degrees)\nLatitude of station (decimal degrees)\n"
        "Radiosonde type\n0\n1\nSimulated values\n"
    )
    return (
        f"{header.count(chr(10)) + 1} 2160\n{header}"
        f"Simulated\n{len(SECONDS)} 10.75 {EAST + 360} {NORTH}\nRS92\n"
        + _rows("{p} {s:.0f}" + _AMES_ROW)
    ).encode()


def nasa_ames_1001():
    header = (
        f"{_AMES_AUTHORS}0\nTime in UT seconds from 0 hours on DATE\n"
        f"{_AMES_SCALES}Pressure (hPa)\n{_AMES_VARIABLES}0\n1\nSimulated values\n"
    )
    rows = _rows("{of_day:.0f} {p}" + _AMES_ROW)
    return f"{header.count(chr(10)) + 1} 1001\n{header}{rows}".encode()


def icartt():
    header = (
        "Nobody\nNowhere\nSimulated sonde\nTest\n1, 1\n2020, 07, 21, 2020, 07, 22\n0\n"
        "Time_Start, seconds, Time_Start\n8\n1, 1, 1, 1, 1, 1, 1, 1\n" + "-9999, " * 7 + "-9999\n"
        "P_sonde, hPa, Met_StaticPressure_InSitu_None\nTemp_C, degC\nRH_iMet, percent\n"
        "Alt, km\nLat, degN\nLon, degE\nWindDir, deg\nWindSpd, m/s\n0\n2\nULOD_FLAG: -7777\n"
        "Time_Start, P_sonde, Temp_C, RH_iMet, Alt, Lat, Lon, WindDir, WindSpd\n"
    )
    rows = _rows("{of_day:.0f},{p}, {c}, {rh},{km:.3f}, {lat:.4f}, {lon:.4f}, {dd}, {ff}")
    return f"{header.count(chr(10)) + 1}, 1001, V02_2016\n{header}{rows}".encode()


def ncar_eol():
    return (
        "Data Type/Direction:            GAUS SOUNDING DATA/Ascending\n"
        "Launch Site:                    Simulated\n"
        f"Launch Location (lon,lat,alt):  107 30.00'W {EAST}, 45 12.00'N {NORTH}, 190.00\n"
        "UTC Launch Time (y,m,d,h,m,s):  2020, 07, 21, 10:45:00\n"
        "Sonde Id/Sonde Type:            0001/Vaisala RS92-SGP\n/\n"
        " Time -- UTC  --  Press  Temp  RH  Wspd  Dir  GeoPoAlt  Lon  Lat\n"
        "  sec hh mm   ss   mb     C     %   m/s  deg     m      deg  deg\n"
        "----- -- -- ----- ------ ----- --- ----- ---- --------- ---- ----\n"
        + _rows("{s:.2f} 10 45 0.00 {p:.2f} {c:.2f} {rh} {ff} {dd} {z} {lon:.6f} {lat:.6f}")
    ).encode()


def ncar_class(codes=True):
    """With ``codes`` it is ESC. The older CLASS has errors in those columns, and other words."""
    word, zone = ("Release", "UTC") if codes else ("Launch", "GMT")
    checks = "code code code" if codes else "mb C %"
    return (
        f"Data Type:                      Simulated\n{word} Site Type/Site ID:  Simulated\n"
        f"{word} Location (lon,lat,alt):  107 30.00'W, 45 12.00'N, {EAST}, {NORTH}, 190.0\n"
        f"{zone} {word} Time (y,m,d,h,m,s):  2020, 07, 21, 10:45:00\n/\n"
        f"Nominal {word} Time (y,m,d,h,m,s):2020, 07, 21, 12:00:00\n"
        " Time  Press  Temp  Dewpt  RH  spd  dir  Lon  Lat  Ele  Alt  Qp  Qt  Qrh\n"
        f"  sec  mb  C  C  %  m/s  deg  deg  deg  deg  m  {checks}\n"
        + _rows("{s} {p} {c} 999.0 {rh} {ff} {dd} {lon:.3f} {lat:.3f} 999.0 {z} 1.0 99.0 "
                + ("2.0" if codes else "3.0"))
    ).encode()  # fmt: skip


def spc():
    return (
        f"%TITLE%\n SIM   200721/1200 {NORTH},{EAST}\n\n LEVEL HGHT TEMP DWPT WDIR WSPD\n"
        f"{'-' * 40}\n%RAW%\n 1013.00, 0.00, -9999.00, -9999.00, -9999.00, -9999.00\n"
        + _rows("{p:8.2f},{z:10.2f},{c:9.2f},{td:9.2f},{dd:9.2f},{kt:9.2f}")
        + "%END%\n\n----- Parcel Information-----\nCAPE:  0 J/kg\n"
    ).encode()


def fsl(new=True):
    """The old format has whole hectopascals and another fill; here also its winds in m/s."""
    fill, per_hpa, wind, unit = (99999, 10, 19, "kt") if new else (32767, 1, 100, "ms")
    levels = [[4, 1000 * per_hpa, 104, fill, fill, fill, fill]] + [
        [5 if at else 9, p * per_hpa, z, 10 * c, 10 * td, WIND_FROM, wind]
        for at, (p, z, c, td) in enumerate(np.c_[HECTOPASCALS, METRES, CELSIUS, DEWPOINT])
    ]
    return (
        f"    254     12     21      JUL    2020\n"
        f"      1{fill:7}   1234  45.20N107.50W   190   1045\n"
        f"      2    100    200    250     20{fill:7}      3\n"
        f"      3           SIM{fill:21}     {unit}\n"
        + "".join("".join(f"{value:7.0f}" for value in level) + "\n" for level in levels)
    ).encode()


def dwd(hour="2020072112"):
    return (
        "STATIONS_ID;BEZUGSDATUM_SYNOP;MESSZEITPUNKT;QN_1;AE_GB_POS;AE_GL_POS;AE_GPM;AE_P;AE_TT;"
        "AE_RF;AE_TD;AE_FF;AE_DD;eor\n"
        + _rows(f"  1234;{hour};"
                "{s:6.0f};  1;{lat:9.4f};{lon:9.4f};{z:6.0f};{p};{c};{rh};{td:.1f};{ff};{dd};eor")
    ).encode()  # fmt: skip


def wyoming_text():
    rule = "-" * 56 + "\n"
    return (
        f"01234 SIM Simulated Observations at 12Z 21 Jul 2020\n\n{rule}"
        "   PRES   HGHT   TEMP   DWPT   RELH   MIXR   DRCT   SKNT\n"
        f"    hPa     m      C      C      %    g/kg    deg   knot\n{rule} 1000.0    104\n"
        + _rows("{p:7.1f}{z:7.0f}{c:7.1f}{td:7.1f}{rh:7.0f}       {dd:7.0f}{kt:7.0f}")
        + "Station information and sounding indices\n   Station number: 1234\n"
        f"   Station latitude: {NORTH}\n   Station longitude: {EAST}\n"
    ).encode()


def wyoming_html():
    title, rest = wyoming_text().decode().split("\n", 1)
    rest = rest.replace("Station information", "</PRE><H3>Station information")
    rest = rest.replace("indices", "indices</H3><PRE>")
    return f"<HTML>\n<BODY>\n<H2>{title}</H2>\n<PRE>{rest}</PRE>\n</BODY>\n</HTML>\n".encode()


def wyoming_csv():
    return (
        "time,longitude,latitude,pressure_hPa,geopotential height_m,temperature_C,"
        "dew point temperature_C,relative humidity_%,wind direction_degree,wind speed_m/s\n"
        + _rows(f"2020-07-21 10:45:00,{EAST:.4f},{NORTH:.4f},"
                "{p:6.1f},{z:5.0f},{c:5.1f},{td:5.1f},{rh:3.0f},{dd:3.0f},{ff:4.1f}")
    ).encode()  # fmt: skip


def igra(day=21):
    """A level below the ground comes first, and flag letters touch the numbers."""
    lines = [
        f"#XXM00001234 2020 07 {day:02} 12 1045 {len(SECONDS) + 1:4} ncdc-gts ncdc-gts "
        f"{1e4 * NORTH:7.0f} {1e4 * EAST:8.0f}",
        "10 -9999 100000   104 -9999 -9999 -9999 -9999 -9999",
    ]
    for level, (s, p, z, c, dpd) in enumerate(
        np.c_[SECONDS, HECTOPASCALS, METRES, CELSIUS, DEPRESSION]
    ):
        lines.append(
            f"2{int(not level)} {100 * (s // 60) + s % 60:5.0f} {100 * p:6.0f}B{z:5.0f}B"
            f"{10 * c:5.0f}B-9999 {10 * dpd:5.0f} {WIND_FROM:5.0f} {10 * WIND_SPEED:5.0f}"
        )
    return "\n".join([*lines, ""]).encode()


def temp_parts(mobile=False):
    """Parts A to D. Winds are in m/s, and 1000 hPa is below the ground."""

    def air(level):
        tenths, dpd = round(abs(10 * CELSIUS[level])), DEPRESSION[level]
        return f"{tenths:03}{round(10 * dpd if dpd <= 5 else dpd + 50):02}"

    def standard(levels, unit):
        return " ".join(
            f"{HECTOPASCALS[at] // unit:02.0f}"
            f"{METRES[at] / (1 if HECTOPASCALS[at] > 500 else 10) % 1000:03.0f} {air(at)} 25010"
            for at in levels
        )

    def start(letter, indicator):
        if mobile:
            return f"II{2 * letter} SIMUL 2112{indicator} 99452 71075 15557 01901"
        return f"TT{2 * letter} 2112{indicator} 01234"

    lower = standard([1, 2, 3, *range(5, 12)], 10)
    return [
        f"{start('A', 1)} 99990 {air(0)} 25010 00104 ///// /////\n{lower}\n88999 77999=\n",
        f"{start('B', 8)} 00990 {air(0)} 11600 {air(4)} 22100 {air(11)}\n"
        "21212 00990 25010 11600 25010 31313 42308 81045=\n",
        f"{start('C', 3)} {standard([12, 13, 14], 1)} 88999 77999=\n",
        f"{start('D', '/')} 11700 {air(12)} 22300 {air(14)}=\n",
    ]


def temp(mobile=False):
    bulletins = (f"ZCZC 001\nUSXX01 XXXX 211200\n{part}\nNNNN\n" for part in temp_parts(mobile))
    return "".join(bulletins).encode()


def mw41_tables(simulated=True):
    """Two rows of descent follow the burst."""
    rows = _rows(
        '  <Row SoundingIdPk="a" RadioRxTimePk="{of_day}" Pressure="{p}" Temperature="{k:.2f}" '
        'Humidity="{rh}" WindDir="{dd}" WindSpeed="{ff}" Height="{z}" Latitude="{lat:.5f}" '
        'Longitude="{lon:.5f}" Dropping="0" />'
    )
    rows += "".join(rows.splitlines(True)[-2:-4:-1]).replace('Dropping="0"', 'Dropping="1"')
    ozone = _rows('<Row SoundingIdPk="a" RadioRxTimePk="{of_day}" PartialPressure="{o3:.2f}" />')
    tables = {
        "SynchronizedSoundingData": rows,
        "Soundings": f'<Row IdPk="a" BeginTime="2020-07-21T10:45:00.000" Latitude="{NORTH}" '
        f'Longitude="{EAST}" StationName="Simulated" IsSimulated="{simulated}" />',
        "Radiosondes": '<Row SoundingIdPk="a" SerialNbr="S0001" SondeFamily="RS41" />',
        "CalculatedOzone": ozone,
        "RawPtu": "",
    }
    return {f"{name}.xml": f"<{name}>\n{text}</{name}>\n".encode() for name, text in tables.items()}


def bufr(template=309052, subsets=1, compressed=False):
    """Encoded by ecCodes. The templates of descents count their time down from the top."""
    import eccodes

    count, is_old = len(SECONDS), template == 309007
    handle = eccodes.codes_bufr_new_from_samples("BUFR4")
    header = {"dataCategory": 2, "masterTablesVersionNumber": 33, "numberOfSubsets": subsets}
    for key, value in (header | {"compressedData": int(compressed)}).items():
        eccodes.codes_set(handle, key, value)
    copies = 1 if compressed else subsets
    short, extended = ([count], []) if is_old else ([0], [count])
    eccodes.codes_set_array(handle, "inputDelayedDescriptorReplicationFactor", short * copies)
    if extended:
        key = "inputExtendedDelayedDescriptorReplicationFactor"
        eccodes.codes_set_array(handle, key, extended * copies)
    eccodes.codes_set(handle, "unexpandedDescriptors", template)
    once = {
        "year": 2020, "month": 7, "day": 21, "hour": 10, "minute": 45, "latitude": NORTH,
        "longitude": EAST, "blockNumber": 1, "stationNumber": 234, "radiosondeType": 123,
    }  # fmt: skip
    levels = {
        "pressure": 100 * HECTOPASCALS, "airTemperature": KELVIN,
        "dewpointTemperature": DEWPOINT + 273.15, "nonCoordinateGeopotentialHeight": METRES,
        "nonCoordinateGeopotential": 9.80665 * METRES, "windDirection": [WIND_FROM] * count,
        "windSpeed": [WIND_SPEED] * count, "latitudeDisplacement": TRACK_NORTH - NORTH,
        "longitudeDisplacement": TRACK_EAST - EAST,
        "timePeriod": SECONDS[-1] - SECONDS if template in (309053, 309056) else SECONDS,
    }  # fmt: skip
    for key, values in ({key: [value] for key, value in once.items()} | levels).items():
        if eccodes.codes_is_defined(handle, key):
            for rank, value in enumerate(np.tile(values, copies), start=1):
                eccodes.codes_set(handle, f"#{rank}#{key}", float(value))
    eccodes.codes_set(handle, "pack", 1)
    message = eccodes.codes_get_message(handle)
    eccodes.codes_release(handle)
    return message


def local_bufr():
    """As DWD's: pressure that is no coordinate, and a whole position at each level."""
    import eccodes

    handle = eccodes.codes_bufr_new_from_samples("BUFR4")
    eccodes.codes_set(handle, "dataCategory", 2)
    eccodes.codes_set(handle, "inputExtendedDelayedDescriptorReplicationFactor", len(SECONDS))
    level = [4086, 5001, 6001, 7007, 10004, 11001, 11002, 12101, 13003]
    head = [301011, 301012, 301023, 109000, 31002]
    eccodes.codes_set_array(handle, "unexpandedDescriptors", head + level)
    every = np.ones(len(SECONDS))
    for key, values in {
        "year": [2020], "month": [7], "day": [21], "hour": [10], "minute": [45],
        "latitude": [NORTH, *TRACK_NORTH], "longitude": [EAST, *TRACK_EAST],
        "timePeriod": SECONDS, "height": METRES, "nonCoordinatePressure": 100 * HECTOPASCALS,
        "windDirection": WIND_FROM * every, "windSpeed": WIND_SPEED * every,
        "airTemperature": KELVIN, "relativeHumidity": PERCENT,
    }.items():  # fmt: skip
        eccodes.codes_set_array(handle, key, np.array(values, float))
    eccodes.codes_set(handle, "pack", 1)
    message = eccodes.codes_get_message(handle)
    eccodes.codes_release(handle)
    return message


def netcdf(kind, variables, attributes=None):
    """``variables`` maps each name to its dimensions, values and attributes."""
    with tempfile.TemporaryDirectory() as folder:
        with netCDF4.Dataset(path := Path(folder) / "file", "w", format=kind) as file:
            file.setncatts(attributes or {})
            for name, (dimensions, values, notes) in variables.items():
                for dimension, size in zip(dimensions.split(), np.shape(values), strict=True):
                    if dimension not in file.dimensions:
                        file.createDimension(dimension, size)
                variable = file.createVariable(name, "f8", dimensions.split())
                variable[...] = values
                variable.setncatts(notes)
        return path.read_bytes()


def _series(**variables):
    ones = np.ones(len(SECONDS))
    return {
        name: ("time", values * ones, {"units": unit} | dict(notes))
        for name, (values, unit, *notes) in variables.items()
    }


def gruan(product="RS41-GDP"):
    """Standard uncertainties: 0.13 K, of which 0.05 correlated; 5 % RH, of which 4."""
    twice = ("g_coverage_factor", 2.0)
    rs41 = _series(
        rh=(PERCENT, "percent"), wzon=(EASTWARD, "m s-1"), wmeri=(NORTHWARD, "m s-1"),
        temp_uc=(0.26, "K", twice), temp_uc_ucor=(0.24, "K", twice),
        temp_uc_scor=(0.06, "K", twice), temp_uc_tcor=(0.08, "K", twice),
        rh_uc=(10, "percent", twice), rh_uc_tcor=(8, "percent", twice),
    )  # fmt: skip
    rs92 = _series(
        rh=(PERCENT / 100, "1"), u=(EASTWARD, "m s-1"), v=(NORTHWARD, "m s-1"),
        u_temp=(0.13, "K"), u_cor_temp=(0.05, "K"), u_rh=(0.05, "1"), u_cor_rh=(0.04, "1"),
    )  # fmt: skip
    ims100 = {name: one for name, one in rs41.items() if not name.endswith(("scor", "tcor"))}
    ims100 |= _series(temp_uc_cor=(0.1, "K", twice), rh_uc_cor=(8, "percent", twice))
    common = _series(
        time=(SECONDS, "seconds since 2020-07-21T10:45:00Z"), press=(HECTOPASCALS, "hPa"),
        temp=(KELVIN, "K"), alt=(METRES, "m"), lat=(TRACK_NORTH, "degree_north"),
        lon=(TRACK_EAST, "degree_east"),
    )  # fmt: skip
    if product != "RS92-GDP":
        own = rs41 if product == "RS41-GDP" else ims100
        return netcdf("NETCDF4", common | own, {"g.Product.Key": product})
    return netcdf("NETCDF3_CLASSIC", common | rs92, {"g.Product.Code": product})


def arm():
    variables = _series(
        time_offset=(SECONDS + 60, "s"), pres=(HECTOPASCALS, "hPa"), tdry=(CELSIUS, "C"),
        rh=(PERCENT, "%"), alt=(METRES, "m"), lat=(TRACK_NORTH, "degree_N"),
        lon=(TRACK_EAST, "degree_E"), wspd=(WIND_SPEED, "m/s"), deg=(WIND_FROM, "deg"),
    )  # fmt: skip
    base = ("", LAUNCH.timestamp() - 60, {"units": "seconds since 1970-1-1 0:00:00 0:00"})
    return netcdf("NETCDF3_CLASSIC", variables | {"base_time": base})


def aspen():
    """A drop, stored from the ground up. Its position is the aircraft's."""
    since = "seconds since 2020-07-21 10:45:00 UTC"
    variables = _series(
        time=(SECONDS[-1] - SECONDS, since), pres=(HECTOPASCALS, "hPa"), tdry=(CELSIUS, "degC"),
        rh=(PERCENT, "percent"), mr=(1, "gram/kg"), alt=(METRES, "meters"),
        lat=(TRACK_NORTH, "degree"), lon=(TRACK_EAST, "degree"), wspd=(WIND_SPEED, "m/s"),
        wdir=(WIND_FROM, "degree"),
    )  # fmt: skip
    variables["launch_time"] = ("", 0, {"units": since})
    for name, value in (("pres", 30), ("tdry", -50), ("lat", NORTH), ("lon", EAST)):
        variables[f"reference_{name}"] = ("obs", [value], {})
    return netcdf("NETCDF3_CLASSIC", variables, {"AspenVersion": "Aspen V4"})


def cf_profiles(count=1, layout="sounding level"):
    """Known only by standard names. Each flight is a day later and 1 K warmer than the last."""
    flight, ones = np.arange(count)[:, None], np.ones((count, len(SECONDS)))
    arranged = {"sounding level": np.array, "level sounding": np.transpose, "obs": np.ravel}[layout]
    variables = {
        f"v{at}": (layout, arranged(values * ones), {"standard_name": name, "units": unit})
        for at, (name, values, unit) in enumerate([
            ("time", SECONDS + 86400 * flight, "seconds since 2020-07-21T10:45:00Z"),
            ("air_pressure", 100 * HECTOPASCALS, "Pa"), ("air_temperature", KELVIN + flight, "K"),
            ("relative_humidity", PERCENT / 100, "1"), ("geopotential_height", METRES, "m"),
            ("eastward_wind", EASTWARD, "m s-1"), ("northward_wind", NORTHWARD, "m s-1"),
        ])
    }  # fmt: skip
    variables["lat"] = ("sounding", [NORTH] * count, {})
    variables["lon"] = ("sounding", [EAST + 360] * count, {})
    if layout == "obs":
        variables["size"] = ("sounding", [len(SECONDS)] * count, {"sample_dimension": "obs"})
    return netcdf("NETCDF4", variables, {"featureType": "profile"})


_HOURS, _NORTHS, _EASTS = (
    np.array([10, 11]),
    np.array([45.5, 45.25, 45]),
    np.array([252.25, 252.75]),
)


def _model_variables():
    """The flight's air at its launch; it is linear in time, latitude and longitude."""
    hour, level, north, east = np.meshgrid(
        _HOURS, np.arange(len(SECONDS)), _NORTHS, _EASTS, indexing="ij"
    )
    vapour = _vapour_pressure(DEWPOINT)
    return {
        "t": KELVIN[level] + 2 * (hour - 10.75) + 4 * (north - NORTH) + 6 * (east - 360 - EAST),
        "q": (0.622 * vapour / (HECTOPASCALS - 0.378 * vapour))[level],
        "o3": (1e-5 * OZONE_MPA / HECTOPASCALS * 48 / 28.96)[level],
        "z": 9.80665 * METRES[level],
        "u": EASTWARD + 0 * level,
        "v": NORTHWARD + 0 * level,
    }


def era5_netcdf(new=True):
    """The Climate Data Store renamed the axes, and changed their units, in 2024."""
    seconds = LAUNCH.replace(hour=0, minute=0).timestamp() + 3600 * _HOURS
    time, level = ("valid_time", "pressure_level") if new else ("time", "level")
    since_1900 = (time, seconds / 3600 + 613_608, {"units": "hours since 1900-01-01 00:00:00.0"})
    variables = {
        time: (time, seconds, {"units": "seconds since 1970-01-01"}) if new else since_1900,
        level: (level, HECTOPASCALS, {"units": "hPa" if new else "millibars"}),
        "latitude": ("latitude", _NORTHS, {}),
        "longitude": ("longitude", _EASTS - 360 * new, {}),
    }
    for name, values in _model_variables().items():
        unit = {"t": "K", "q": "kg kg**-1", "o3": "kg kg**-1"}.get(name, "")
        variables[name] = (f"{time} {level} latitude longitude", values, {"units": unit})
    return netcdf("NETCDF4" if new else "NETCDF3_64BIT_OFFSET", variables)


def era5_grib(edition=1):
    import eccodes

    handle, messages = eccodes.codes_grib_new_from_samples(f"regular_ll_pl_grib{edition}"), []
    grid = {
        "Ni": len(_EASTS), "Nj": len(_NORTHS), "dataDate": 20200721, "bitsPerValue": 24,
        "latitudeOfFirstGridPointInDegrees": 45.5, "latitudeOfLastGridPointInDegrees": 45.0,
        "longitudeOfFirstGridPointInDegrees": 252.25, "longitudeOfLastGridPointInDegrees": 252.75,
        "iDirectionIncrementInDegrees": 0.5, "jDirectionIncrementInDegrees": 0.25,
    }  # fmt: skip
    for name, values in _model_variables().items():
        for step, level in np.ndindex(values.shape[:2]):
            place = {"dataTime": 100 * int(_HOURS[step]), "level": int(HECTOPASCALS[level])}
            for key, value in (grid | place | {"shortName": name}).items():
                eccodes.codes_set(handle, key, value)
            eccodes.codes_set_values(handle, values[step, level].ravel())
            messages.append(eccodes.codes_get_message(handle))
    eccodes.codes_release(handle)
    return b"".join(messages)


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return stream.getvalue()


def workbook(text=None, separator=","):
    """Numbers are stored as numbers. The dates of writing are fixed, so that seeds repeat."""
    import openpyxl

    def typed(cell):
        try:
            return float(cell)
        except ValueError:
            return cell

    book = openpyxl.Workbook()
    for line in (text or plain_table().decode()).splitlines():
        book.active.append([typed(cell) for cell in line.split(separator)])
    book.save(stream := io.BytesIO())
    with zipfile.ZipFile(stream) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    properties = "http://schemas.openxmlformats.org/package/2006/metadata/core-properties"
    return zipped(members | {"docProps/core.xml": f'<coreProperties xmlns="{properties}"/>'})


#: Each made file's writer, and the name of the format that it must be read as.
SOUNDING_FILES = {
    "table.csv": (plain_table, "sounding table"),
    "table.xlsx": (workbook, "sounding table"),
    "vaisala.txt": (vaisala_text, "Vaisala text"),
    "digicora_edt.txt": (digicora_edt, "Vaisala text"),
    "digicora_listing.txt": (digicora_listing, "Vaisala text"),
    "flight.mwx": (lambda: zipped(mw41_tables()), "Vaisala MW41"),
    "graw.txt": (graw, "Graw text"),
    "meteomodem.cor": (meteomodem, "Meteomodem COR"),
    "meteolabor.csv": (meteolabor, "Meteolabor export"),
    "shadoz.dat": (shadoz, "SHADOZ"),
    "woudc.csv": (woudc, "WOUDC extended CSV"),
    "ames_2160.txt": (nasa_ames, "NASA Ames"),
    "ames_1001.txt": (nasa_ames_1001, "NASA Ames"),
    "icartt.ict": (icartt, "NASA Ames"),
    "ncar.eol": (ncar_eol, "NCAR EOL, ESC or CLASS"),
    "ncar_esc.cls": (ncar_class, "NCAR EOL, ESC or CLASS"),
    "ncar_class.cls": (lambda: ncar_class(codes=False), "NCAR EOL, ESC or CLASS"),
    "spc.txt": (spc, "SPC text"),
    "fsl.txt": (fsl, "FSL or GSD text"),
    "fsl_old.txt": (lambda: fsl(new=False), "FSL or GSD text"),
    "dwd.txt": (dwd, "DWD open data"),
    "wyoming.txt": (wyoming_text, "Wyoming text"),
    "wyoming.html": (wyoming_html, "Wyoming text"),
    "wyoming.csv": (wyoming_csv, "Wyoming CSV"),
    "igra.txt": (igra, "IGRA 2"),
    "igra.txt.gz": (lambda: gzip.compress(igra(), mtime=0), "IGRA 2"),
    "igra.txt.zip": (lambda: zipped({"igra.txt": igra()}), "IGRA 2"),
    "temp.txt": (temp, "WMO TEMP"),
    "temp_mobil.txt": (lambda: temp(mobile=True), "WMO TEMP"),
    **{
        f"{template}.bufr": (lambda template=template: bufr(template), "WMO BUFR sounding")
        for template in (309007, 309052, 309053, 309056, 309057)
    },
    "compressed.bufr": (lambda: bufr(compressed=True), "WMO BUFR sounding"),
    "local.bufr": (local_bufr, "WMO BUFR sounding"),
    "gruan_rs41.nc": (gruan, "GRUAN netCDF"),
    "gruan_rs92.nc": (lambda: gruan("RS92-GDP"), "GRUAN netCDF"),
    "gruan_ims100.nc": (lambda: gruan("IMS-100-GDP"), "GRUAN netCDF"),
    "aspen.nc": (aspen, "CF netCDF profile"),
    "cf.nc": (cf_profiles, "CF netCDF profile"),
    "arm.cdf": (arm, "ARM netCDF"),
    "era5.nc": (era5_netcdf, "ERA5 netCDF"),
    "era5_old.nc": (lambda: era5_netcdf(new=False), "ERA5 netCDF"),
    "era5.grib": (era5_grib, "ERA5 GRIB"),
    "era5.grib2": (lambda: era5_grib(2), "ERA5 GRIB"),
}
