"""Which code page a file that is not Unicode was saved in.

A problem has only a few words outside ASCII, too few for charset-normalizer's statistics alone. So a code page must
first give words that some language could have, and charset-normalizer ranks those that do.
"""

import re
from itertools import pairwise
from typing import NamedTuple

from truss.problem.errors import ProblemError

# The letters beyond ASCII of each language that a code page serves.
_WESTERN = ["äöüßé", "àâæçéèêëîïôœùûüÿ", "áéíóúñü", "áàâãçéêíóôõúü", "àèéìíòóùú", "æøåéü", "åäöéüšž", "áéíóúýþæöð"]
_WESTERN += ["àçéèíïòóúü", "áéèëíïóöúü"]
_LATIN = {
    "cp1250": ["ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"],
    "cp1254": ["âçğıîöşûüİ"],
    "cp1257": ["ąčęėįšųūž", "āčēģīķļņšūž"],
}
_OTHER_ALPHABETS = {"cp1251": "а-яёіїєґўјљњћђџ", "cp1253": "ά-ώΐ", "cp1255": "א-ת", "cp1256": "ء-ْپچژگک", "cp874": "ก-๎"}
# The two-byte codes of each standard's punctuation and everyday characters. Misread bytes soon stray outside them.
_EVERYDAY = {
    "cp949": rb"[\xa1-\xa3\xb0-\xc8][\xa1-\xfe]",
    "cp932": rb"[\x81-\x83\x87-\x98].",
    "gb18030": rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]|\xe8\xec",  # with the 桁 of "truss", which is not among them
    "cp950": rb"[\xa1-\xc6].",
}
# In order of preference, where the statistics cannot tell.
_NAMES = {
    "cp1250": "Windows-1250 (Central European)",
    "cp1254": "Windows-1254 (Turkish)",
    "cp1257": "Windows-1257 (Baltic)",
    "cp1251": "Windows-1251 (Cyrillic)",
    "cp949": "Windows-949 (Korean)",
    "cp932": "Shift-JIS (Japanese)",
    "gb18030": "GBK (Chinese)",
    "cp950": "Big5 (Chinese)",
    "cp1253": "Windows-1253 (Greek)",
    "cp1255": "Windows-1255 (Hebrew)",
    "cp1256": "Windows-1256 (Arabic)",
    "cp874": "Windows-874 (Thai)",
}
_PUNCTUATION = "\u00a0\u00ad‘’‚“”„«»‹›–—…•·´"
_SYMBOLS = "€£¥¢§©®™°±²³¹µ×÷¼½¾ºª¡¿‰†№Ø"
_SAMPLE_LINES = 500
# Fewer bytes beyond ASCII than about three words' worth fit a wrong code page by chance.
_ENOUGH_BYTES = 16
# charset-normalizer's measure of disorder is noise below this step, on a few words.
_CHAOS_STEP = 0.1


class Guess(NamedTuple):
    text: str
    page: str
    is_sure: bool


def guess_code_page(data: bytes) -> Guess:
    sample = b"\n".join([line for line in data.splitlines() if not line.isascii()][:_SAMPLE_LINES])
    western, western_sample = _as_western(data), _as_western(sample)
    fitting = [page for page in _NAMES if _fits(sample, page) and _try_decode(data, page) is not None]
    if western and western_sample and _is_latin(western_sample, _WESTERN):
        rivals = [page for page in fitting if page in _LATIN and sample.decode(page) != western_sample]
        return Guess(western, "Windows-1252", not rivals)
    if western and not fitting:
        return Guess(western, "Windows-1252", False)
    candidates = fitting or [page for page in _NAMES if _try_decode(data, page) is not None]
    if not candidates:
        raise ProblemError("its encoding is neither Unicode nor a Windows code page. Save it as UTF-8.")
    page = min(candidates, key=lambda page: _disorder(sample, page))
    is_sure = len(fitting) == 1 and sum(byte > 127 for byte in sample) >= _ENOUGH_BYTES
    return Guess(data.decode(page), _NAMES[page], is_sure)


def _try_decode(data: bytes, page: str) -> str | None:
    try:
        return data.decode(page)
    except UnicodeDecodeError:
        return None


def _as_western(data: bytes) -> str | None:
    """Decodes as Windows-1252 only the bytes that are not UTF-8, so a file that two editors touched reads too."""
    text = data.decode("utf-8", "surrogateescape")
    try:
        return re.sub("[\udc80-\udcff]+", lambda run: run[0].encode("utf-8", "surrogateescape").decode("cp1252"), text)
    except UnicodeDecodeError:
        return None


def _fits(sample: bytes, page: str) -> bool:
    """Tells whether the code page makes words of these bytes."""
    if (text := _try_decode(sample, page)) is None:
        return False
    if page in _LATIN:
        return _is_latin(text, _LATIN[page])
    if page in _EVERYDAY:
        codes = [letter.encode(page) for letter in text if not letter.isascii()]
        everyday = all(re.fullmatch(_EVERYDAY[page], code, re.DOTALL) for code in codes)
        # One character amid Latin letters is an accented letter that has swallowed its neighbour.
        return everyday and bool(re.search(r"[^\0-\x7f]{2}", text))
    own = f"[{_OTHER_ALPHABETS[page]}]"
    strangers = re.search(rf"(?!{own})[^\0-\x7f{_PUNCTUATION}{_SYMBOLS}]", text.lower())
    mixed = re.search(f"[a-z]{own}|{own}[a-z]|{own}[{_SYMBOLS}]+{own}", text.lower())
    return not strangers and not mixed and bool(re.search(own, text.lower())) and not _has_stray_capitals(text)


def _has_stray_capitals(text: str) -> bool:
    """Tells whether a capital follows a small letter, in a word longer than a unit such as "кН"."""
    words = re.findall(r"[^\0-\x7f\W]{4,}", text)
    return any(first.islower() and second.isupper() for word in words for first, second in pairwise(word))


def _is_latin(text: str, alphabets: list[str]) -> bool:
    letters = set(re.findall(rf"[^\0-\x7f{_PUNCTUATION}{_SYMBOLS}]", text))
    in_one_language = any(letters <= set(alphabet + alphabet.upper()) for alphabet in alphabets)
    crowded = re.search(rf"[^\0-\x7f{_PUNCTUATION}]{{4}}|(?<![A-Za-z])[^\0-\x7f\W]{{3}}(?![A-Za-z])", text)
    symbol_in_word = re.search(r"[£¥³¹¼½¾¿±][^\W\d]{2}|[^\W\d]{3}[£¥³¹¼½¾¿±]|[^\W\d][£¥³¹¼½¾¿][^\W\d]", text)
    is_spanish_question = symbol_in_word and symbol_in_word[0][0] == "¿" and "?" in text
    return in_one_language and not crowded and (not symbol_in_word or bool(is_spanish_question))


def _disorder(sample: bytes, page: str) -> tuple[float, float]:
    from charset_normalizer import from_bytes

    match = from_bytes(sample, cp_isolation=[page], threshold=1.0, preemptive_behaviour=False).best()
    return (match.chaos // _CHAOS_STEP, -match.coherence) if match else (float("inf"), 0)
