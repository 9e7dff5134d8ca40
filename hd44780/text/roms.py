"""The four character ROMs: what each code shows, from 0x10 on.

Model-labelled from the datasheets' charts. A space is a blank code, and U+FFFD a shape that has no
Unicode character or that varies between makers.
"""

from functools import cache

from .lookalikes import LOOKALIKES

UNKNOWN = "\ufffd"

_CHARTS = {
    "A00": (
        "                "  # 10
        " !\"#$%&'()*+,-./"  # 20
        "0123456789:;<=>?"  # 30
        "@ABCDEFGHIJKLMNO"  # 40
        "PQRSTUVWXYZ[¥]^_"  # 50
        "`abcdefghijklmno"  # 60
        "pqrstuvwxyz{|}→←"  # 70
        "                "  # 80
        "                "  # 90
        " ｡｢｣､･ｦｧｨｩｪｫｬｭｮｯ"  # A0
        "ｰｱｲｳｴｵｶｷｸｹｺｻｼｽｾｿ"  # B0
        "ﾀﾁﾂﾃﾄﾅﾆﾇﾈﾉﾊﾋﾌﾍﾎﾏ"  # C0
        "ﾐﾑﾒﾓﾔﾕﾖﾗﾘﾙﾚﾛﾜﾝﾞﾟ"  # D0
        "αäβεμσρg√�jˣ¢£ñö"  # E0
        "pqθ∞ΩüΣπ�y千万円÷ █"  # F0
    ),
    "A02": (
        "▶◀“”⏫⏬●↵↑↓→←≤≥▲▼"  # 10
        " !\"#$%&'()*+,-./"  # 20
        "0123456789:;<=>?"  # 30
        "@ABCDEFGHIJKLMNO"  # 40
        "PQRSTUVWXYZ[\\]^_"  # 50
        "`abcdefghijklmno"  # 60
        "pqrstuvwxyz{|}~⌂"  # 70
        "БДЖЗИЙЛПУЦЧШЩЪЫЭ"  # 80
        "α♪ΓπΣσ♬τ🔔ΘΩδ∞♥ε∩"  # 90
        "⏸¡¢£¤¥¦§ƒ©ª«ЮЯ®‘"  # A0
        "°±²³₧µ¶·ω¹º»¼½¾¿"  # B0
        "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏ"  # C0
        "ÐÑÒÓÔÕÖ×ØÙÚÛÜÝÞß"  # D0
        "àáâãäåæçèéêëìíîï"  # E0
        "ðñòóôõö÷øùúûüýþÿ"  # F0
    ),
    "EW": (
        "±≡⎲⎳⎛⎝⎞⎠⎰⎱≈∫�∼²³"  # 10
        " !\"#$%&'()*+,-./"  # 20
        "0123456789:;<=>?"  # 30
        "@ABCDEFGHIJKLMNO"  # 40
        "PQRSTUVWXYZ[\\]^_"  # 50
        "`abcdefghijklmno"  # 60
        "pqrstuvwxyz{|}~⌂"  # 70
        "ÇüéâäàåçêëèïîìÄÅ"  # 80
        "ÉæÆôöòûùÿÖÜñÑªº¿"  # 90
        "áíóú¢£¥₧ƒ¡ÃãÕõØø"  # A0
        "˙¨°ˋ´½¼×÷≤≥«»≠√‾"  # B0
        "⌠⌡∞◸↵↑↓→←┌┐└┘·®©"  # C0
        "™†§¶ΓΔΘΛΞΠΣΥΦΨΩα"  # D0
        "βγδεζηθικλμνξπρσ"  # E0
        "τυχψω▼▶◀����□▬��"  # F0
    ),
    "Cyrillic": (
        "                "  # 10
        " !\"#$%&'()*+,-./"  # 20
        "0123456789:;<=>?"  # 30
        "@ABCDEFGHIJKLMNO"  # 40
        "PQRSTUVWXYZ[�]^_"  # 50
        "`abcdefghijklmno"  # 60
        "pqrstuvwxyz���↵�"  # 70
        "                "  # 80
        "                "  # 90
        "БГЁЖЗИЙЛПУФЧШЪЫЭ"  # A0
        "ЮЯбвгёжзийклмнпт"  # B0
        "чшъыьэюя«»„”№¿ƒ£"  # C0
        "���������↑↓����·"  # D0
        "ДЦЩдфцщ´¨˜éçĳ🔔�○"  # E0
        "¼⅓½¾���������§¶█"  # F0
    ),
}

# Characters that a ROM's own one serves for.
_ALIASES = {
    "A00": {"°": "ﾟ", "ß": "β", "·": "･"},
    "A02": {"Г": "Γ", "Π": "П", "♫": "♬"},
    "EW": {"ß": "β", "Г": "Γ", "П": "Π", "Ф": "Φ"},
    "Cyrillic": {"Ь": "b", "Γ": "Г", "Π": "П", "Φ": "Ф"},
}


def character(rom: str, code: int) -> str:
    return _CHARTS[rom][code - 0x10]


@cache
def codes(rom: str) -> dict[str, int]:
    """Each character's code. Where a ROM has one twice, the lower code is the 5x8 form."""
    own: dict[str, int] = {}
    for code, char in enumerate(_CHARTS[rom], 0x10):
        own.setdefault(char, code)
    own.pop(UNKNOWN, None)
    own[" "] = 0x20
    twins = {LOOKALIKES[char]: code for char, code in own.items() if char in LOOKALIKES}
    return twins | {alias: own[char] for alias, char in _ALIASES[rom].items()} | own
