"""Characters that look the same as another at 5x8 dots, and so can share its ROM code or its glyph."""

# Each word is a letter followed by its twin.
_CYRILLIC = (
    "АA ВB ЕE КK МM НH ОO РP СC ТT ХX ІI ЈJ ЅS ҮY ӀI ԚQ ԜW аa еe оo рp сc уy хx іi јj ѕs һh ӏl ԛq ԝw "
    "ЁË ёë ЀÈ ѐè ЇÏ їï ӐĂ ӑă ӒÄ ӓä ӔÆ ӕæ ӖĔ ӗĕ ӘƏ әə ӦÖ ӧö ҪÇ ҫç ӱÿ ӠƷ ӡʒ"
)
_GREEK = "ΑA ΒB ΕE ΖZ ΗH ΙI ΚK ΜM ΝN ΟO ΡP ΤT ΥY ΧX οo ΆÁ ΈÉ ΊÍ ΌÓ ΎÝ όó ΪÏ ΫŸ"

# Each character, with all those that are shown as it.
_VARIANTS = {
    " ": "\u00a0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u202f\u205f\u3000",
    "'": "‘’‚‛′‵ʹʻʼ\u05f3",
    '"': "“”„‟″‶ʺ\u05f4",
    "-": "\u2010\u2011\u2012\u2013\u2014\u2015\u2212\u05be➖",
    "+": "➕",
    "!": "❗❕",
    "/": "\u2044\u2215",
    ":": "\u2236",
    "|": "│┃\u2223",
    "*": "\u2217",
    "\u00b5": "\u03bc",  # micro sign: Greek mu
    "\u00d0": "\u0110\u0189",  # eth: D with stroke, African D
    "\u0394": "\u2206",  # delta: increment
    "\u03a3": "\u2211",  # sigma: summation
    "\u00b7": "\u2219\u22c5",  # middle dot: bullet and dot operators
    "°": "˚",
    "´": "΄ˊ",
    "≤": "⩽",
    "≥": "⩾",
    "←": "⬅",
    "↑": "⬆",
    "→": "➡➔",
    "↓": "⬇",
    "↵": "⏎↲↩",
    "↻": "⟳🔄🔃",
    "↺": "⟲",
    "▲": "▴⏶🔺🔼",
    "▼": "▾⏷🔻🔽",
    "▶": "►▸⏵",
    "◀": "◄◂⏴",
    "♥": "❤🖤💙💚💛💜🧡",
    "♡": "🤍",
    "♪": "🎵",
    "♫": "🎶",
    "✓": "✔✅☑🗸",
    "✗": "✘✕✖❌❎☒",
    "🔒": "🔐🔏",
    "🔑": "🗝",
    "☀": "☼🌞🔆🔅",
    "⛅": "🌥",
    "⛄": "☃",
    "🌫": "🌁",
    "💨": "🌬",
    "🌅": "🌄",
    "🌇": "🌆",
    "💧": "💦🚰🚿",
    "☂": "☔🌂",
    "❄": "❅❆",
    "🌙": "☾☽🌜🌛",
    "⚡": "🗲",
    "★": "⭐🌟",
    "⌂": "🏠🏡",
    "⌛": "⏳",
    "⏰": "⏱⏲",
    "🕒": "⌚🕐🕑🕓🕔🕕🕖🕗🕘🕙🕚🕛🕰",
    "📅": "📆🗓",
    "✉": "📧🖂📨📩📬",
    "📞": "☎📱",
    "📶": "📡🛜",
    "🌐": "🌍🌎🌏",
    "💻": "🖥",
    "📁": "📂",
    "🔧": "🛠🔨",
    "⚙": "⛭",
    "🔍": "🔎",
    "⛔": "🛑",
    "💿": "📀💽",
    "🎤": "🎙",
    "🔔": "🛎",
    "🔊": "🔉",
    "☺": "🙂😊😀",
    "☹": "🙁",
    "●": "⚫⬤⏺🌑🟢🔵🟣",
    "○": "⚪◯⭕🌕🔴",  # so that a red lamp differs from a green one
    "◐": "🌒🌓🌔🟠🟡",
    "◑": "🌖🌗🌘",
    "■": "◼⬛",
    "□": "◻⬜☐",
    "◆": "♦",
    "▎": "▏",
    "▋": "▌",
    "▊": "▉",
    "▔": "‾",
    "▂": "\U0001fb2d",
}

#: A character and its twin. No twin is itself a key.
LOOKALIKES: dict[str, str] = {
    **{pair[0]: pair[1] for pair in f"{_CYRILLIC} {_GREEK}".split()},
    **{char: twin for twin, chars in _VARIANTS.items() for char in chars},
}
