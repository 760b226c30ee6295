"""The words of which headings are made. All tables share them.

A heading is one quantity, such as an easting, and any number of words that say whose it is.
Words are spelt as `words.plain` leaves them.
"""

import re
from enum import StrEnum
from typing import TypeVar

T = TypeVar("T")


class Role(StrEnum):
    """Whose value a column holds. Where a heading names several, the first of these counts."""

    SIGMA = "sigma"
    RESIDUAL = "residual"
    ESTIMATED = "estimated"  # Metashape's word for its result
    ADJUSTED = "adjusted"
    ROUGH = "rough"  # planned, approximate or of something else, and so never a survey
    SURVEY = "survey"
    GNSS = "gnss"  # a check point's survey, but only a first guess at a camera's place
    IMAGE = "image"
    MEASURED = "measured"  # on the ground or in the image, as the other position tells
    ELLIPSOID = "ellipsoid"


def _by_word(groups: dict[T, str]) -> dict[str, T]:
    return {word: meaning for meaning, words in groups.items() for word in words.split()}


QUANTITIES = _by_word(
    {
        "easting": (
            "easting eastings east e ost oest ostlig ostra aust ita itainen ida rechts rechtswert"
        ),
        "northing": (
            "northing northings north n nord nort norr nordlig norra pohjoinen pohjois pohi "
            "hoch hochwert"
        ),
        "x": "x",
        "y": "y",
        "longitude": "longitude lon long lng longitud laengdegrad lengdegrad pituusaste",
        "latitude": "latitude lat latitud breddegrad leveysaste",
        "height": (
            "height h z ht hgt elevation elev altitude alt hojde hoejde hojd hoyde hogde korkeus "
            "kote hohe hauteur"
        ),
        "omega": "omega",
        "phi": "phi fi",
        "kappa": "kappa",
        "yaw": "yaw heading",
        "pitch": "pitch",
        "roll": "roll",
        "time": "time timestamp datetime tid tidpunkt tidspunkt klokkeslaet aika kellonaika",
        "date": "date dato datum paiva paivamaara pvm",
    }
)

ROLES = _by_word(
    {
        Role.SIGMA: (
            "sigma s sd std stdev stddev sdev rms rmse accuracy precision var middelfejl medelfel "
            "keskivirhe"
        ),
        Role.RESIDUAL: (
            "residual residuals res resid d delta diff difference differences error errors err "
            "deviation deviations dev discrepancy offset shift afvigelse afvigelser residualer "
            "differens differanse forskel fejl avvikelse avvikelser skillnad avvik ero erotus "
            "virhe virheet poikkeama poikkeamat abweichung abweichungen ecart ecarts"
        ),
        Role.ESTIMATED: "est estimated",
        Role.ADJUSTED: (
            "adjusted adj optimized optimised opt calibrated corrected final bundle at aat "
            "udjaevnet utjamnad utjevnet tasoitettu"
        ),
        Role.SURVEY: (
            "survey surveyed ref reference true truth ground independent field known check "
            "checkpoint control gcp soll felt mark terraen kontrol landmaling landmalt opmalt "
            "opmaling indmalt indmaling kendt referens falt inmatt inmatning kand kontroll "
            "referanse innmalt innmaling kjent fasit facit maasto referenssi"
        ),
        Role.ROUGH: "initial approx approximate near planned proposed design stakeout base",
        Role.GNSS: "gnss gps rtk ppk imu ins exif nav raw original",
        Role.IMAGE: (
            "ortho orto orthophoto ortofoto orthoimage orthoimagery ortokuva orthomosaic mosaic "
            "mosaik image imagery img photo foto billede bild bilde kuva test tested dataset "
            "product source pixel digitized digitised ist"
        ),
        Role.MEASURED: "measured meas map observed maalt malt matt uppmatt mitattu",
        Role.ELLIPSOID: "ellipsoid ellipsoidal ellipsoide ellipsoidisk ell ellip",
    }
)

# Words that add nothing to a quantity, among them the names of coordinate and height systems.
NEUTRAL = re.compile(
    r"in|i|of|the|from|value|values|vaerdi|varde|verdi|derived|point|points|punkt|grid|global"
    r"|coords?|coordinates?|koord|koordinat(er|ti)?|koordinaat(ti|it)|pos|position|positions"
    r"|angle|angles|vinkel|gimbal|camera|centre|center|orthometric|msl|0|zone|\d\dn|\d{4,5}"
    r"|(utm|etrs|euref|sweref|wgs|epsg|tm|dktm|ntm|gk|dvr|rh|nn|navd|egm)(\d+[a-z]*)?|n2000|n60"
)

IDS = (
    *("id", "point", "pointid", "pointno", "pointnumber", "pointname", "name", "no", "nr"),
    *("number", "label", "pt", "ptid", "ptno", "pnr", "gcp", "gcplabel", "gcpname", "gcpid"),
    *("checkpoint", "checkpointid", "punkt", "punktnr", "punktid", "punktnummer", "punktnavn"),
    *("punktnamn", "navn", "namn", "piste", "pistenumero", "tunnus", "nimi", "nom"),
)
IMAGES = (
    *("filename", "file", "image", "imagename", "imageid", "photo", "photoid", "frame"),
    *("billede", "bild", "bilde", "kuva", "filnavn", "filnamn"),
)
UNIT_COLUMNS = ("unit", "units", "enhed", "enhet", "yksikko", "einheit")

PLANAR_PAIRS = (("easting", "northing"), ("x", "y"), ("longitude", "latitude"))
PLANAR = frozenset(name for pair in PLANAR_PAIRS for name in pair)
OPK = ("omega", "phi", "kappa")
YPR = ("yaw", "pitch", "roll")
