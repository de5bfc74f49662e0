"""Guess the code page of a table that is not UTF-8, from the few names that it holds.

Each code page reads the same bytes as other letters. The one wins whose letters are likeliest in
its own language. Libraries for this want whole sentences, and QGIS ships none for sure.
"""

from __future__ import annotations

import codecs
import locale
import math
import re
import unicodedata
from dataclasses import dataclass
from itertools import filterfalse, islice

#: So many different words are weighed.
_MOST_WORDS = 300
#: UTF-8 may have this share of damaged characters, among those that are not ASCII.
_MOST_STRAY = 0.2
#: The chances of a character: one of ASCII, a sign such as °, and one that no text should have.
_ASCII, _SIGN, _ODD = 1 / 40, 1e-3, 1e-7
_SIGNS = "°²³µº№±×′″’‘“”–—«»·§€（），、。：－・　０１２３４５６７８９"
#: What is left of a chance if the character does not go with the one before it.
_MISFIT = 0.003
#: In logarithms: how much likelier a file is in the code page of the computer that reads it.
_AT_HOME = 4.0


@dataclass(frozen=True)
class _Alphabet:
    """A script of its own, whose small ``letters`` are listed from the commonest down."""

    letters: str

    def chance(self, before: str, character: str) -> float:
        if (rank := self.letters.find(character.lower())) < 0:
            return _ODD
        own = 0.1 * math.exp(-0.1 * rank)
        if character.isupper():
            own *= _MISFIT if before.islower() else 0.5
        return own * _MISFIT if before.isascii() and before.isalpha() else own


@dataclass(frozen=True)
class _Latin:
    """ASCII, with now and then an accent. The ``common`` ones are given in small letters."""

    common: str
    #: The chance of one of those. Central Europe has more of them, and so less for each.
    share: float

    def chance(self, before: str, character: str) -> float:
        if not character.isalpha():
            return _ODD
        own = self.share if character.lower() in self.common else self.share / 4
        if character.isupper():
            own *= _MISFIT if before.islower() else 0.3
        return own if before.isascii() else own / 3


@dataclass(frozen=True)
class _DoubleByte:
    """Its standard keeps the usual characters together, from the code ``first`` to ``last``.

    The ``frequent`` ones make up about half of all that is in names and headers.
    """

    codec: str
    first: int
    last: int
    count: int
    frequent: str

    def chance(self, before: str, character: str) -> float:
        code = int.from_bytes(character.encode(self.codec, "ignore"), "big")
        # GBK and its Korean twin fill the gaps of the older standards with rare characters.
        is_in_gap = self.codec in ("gbk", "cp949") and code & 0xFF < 0xA1
        if character in self.frequent:
            own = 0.5 / len(self.frequent)
        elif self.codec == "cp932" and re.match("[ぁ-ヿ]", character):
            own = 0.003
        elif self.codec == "cp932" and "HALFWIDTH KATAKANA" in unicodedata.name(character, ""):
            own = 0.002
        elif self.first <= code <= self.last and not is_in_gap:
            own = 0.45 / self.count
        else:
            own = 30 * _ODD
        return own / 10 if before.islower() else own


_CHINESE = (
    "一二三四五六七八九十上下中大小南北西山川水河江湖海港口石金木林田地市村里路街道巷弄段城家安平"
    "新高子人公文天明光化和永福德州台角界址基控制名序水位置目原坐度程工厝坑寮埔甲乙丙丁前后左右古"
    "寺塔站池溪洲泉沙湾白青清花草竹松元合同成太民生正方校井交叉心主斯拉克特阿巴布利卡里尼"
)
_SIMPLIFIED = "东区县乡镇点号编称标纵横经纬测图桥门头岭庄华龙兴宁阳园庙桩线楼学来导尔马亚兰"
_TRADITIONAL = "東區縣鄉鎮點號編稱標縱橫經緯測圖橋門頭嶺莊華龍興寧陽園廟樁線樓學來導爾馬亞蘭臺灣"
_JAPANESE = (
    "一二三四五六七八九十上下中大小東西南北山川田野原島崎沢谷井本木林森松村町市区県都府郡丁目番地"
    "号点名基準角水図根測量座標緯経度高橋駅寺神社宮道路交差新長岡浜京阪州国学校境界"
)
_KOREAN = (
    "가강거경계고곡공관광교구국군그금기길나남내노는니다단당대도독동드라량레로르리마면명모목문미바"
    "방번보봉부북사산삼상서석선성세소수스시신아안암양어에역연영오용우운울원위유은을읍의이인일자장"
    "전점정제조좌주준중지진천청초충측치카코크타탑터토트파평포표프하학한항해현호화회"
)
#: Each with its model, and the logarithm of how often it is met with.
_CODE_PAGES: dict[str, tuple[_Alphabet | _Latin | _DoubleByte, float]] = {
    "cp1252": (_Latin("éèêàâáãäåæçíîïñóôõöøúüß", 0.006), 0),
    "cp1250": (_Latin("áäăąćčéęěíîłńóöőřśşšţúüůýźżž", 0.0035), -2),
    "cp1251": (_Alphabet("оаеинрсктлвдмупяыйгьбчзіхшжцюфщэъёїєјўљњћђџґ"), -1),
    "cp866": (_Alphabet("оаеинрсктлвдмупяыйгьбчзхшжцюфщэъё"), -4),
    "koi8_r": (_Alphabet("оаеинрсктлвдмупяыйгьбчзхшжцюфщэъё"), -5),
    "cp1253": (_Alphabet("αοινρτεςκλμησίάπυόγέήδωβχθύφώζξψϊΐϋΰ"), -3),
    "cp950": (_DoubleByte("cp950", 0xA440, 0xC67E, 5401, _CHINESE + _TRADITIONAL), 0),
    "gbk": (_DoubleByte("gbk", 0xB0A1, 0xD7F9, 3755, _CHINESE + _SIMPLIFIED), -1),
    "cp932": (_DoubleByte("cp932", 0x889F, 0x9872, 2965, _JAPANESE), -1),
    "cp949": (_DoubleByte("cp949", 0xB0A1, 0xC8FE, 2350, _KOREAN), -1),
}


def guess_code_page(content: bytes) -> str:
    """The name of the likeliest code page.

    >>> guess_code_page("Köln".encode("cp1252")), guess_code_page("Тверь".encode("cp1251"))
    ('cp1252', 'cp1251')
    """
    # No code page has a comma, a digit or a space within a character.
    lines = islice(filterfalse(bytes.isascii, content.splitlines()), _MOST_WORDS)
    pieces = re.findall(rb"[\x40-\xff]+", b" ".join(lines))
    words = list(filterfalse(bytes.isascii, dict.fromkeys(pieces)))[:_MOST_WORDS]
    # Other code pages seldom pass for UTF-8, so such a file has only a few stray bytes.
    as_utf8 = re.findall(r"[^\x00-\x7f]", b" ".join(words).decode("utf-8", "replace"))
    if as_utf8.count("\ufffd") <= _MOST_STRAY * len(as_utf8):
        return "utf-8"
    home = codecs.lookup(locale.getpreferredencoding(False)).name

    def score(codec: str) -> float:
        prior = _CODE_PAGES[codec][1] + (_AT_HOME if codec == home else 0)
        return prior + sum(_log_chance(word.decode(codec, "replace"), codec) for word in words)

    return max(_CODE_PAGES, key=score)


def _log_chance(word: str, codec: str) -> float:
    model, total = _CODE_PAGES[codec][0], 0.0
    for before, character in zip(" " + word, word):
        if character.isascii():
            is_mixed = (
                character.isalpha() and not before.isascii() and not isinstance(model, _Latin)
            )
            chance = _ASCII * (_MISFIT if is_mixed and character.islower() else 1)
        elif character in _SIGNS:
            chance = _SIGN if isinstance(model, _DoubleByte) else 3 * _SIGN
        else:
            chance = _ODD if character == "\ufffd" else model.chance(before, character)
        total += math.log(chance)
    return total
