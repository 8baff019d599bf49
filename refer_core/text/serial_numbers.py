"""The formats of a serial number."""

from __future__ import annotations

#: Troff's numerals, which go on past m to w (5,000) and z (10,000).
_NUMERALS = "ivxlcdmwz"
_ROMAN_DIGITS = ("", "0", "00", "000", "01", "1", "10", "100", "1000", "02")
_ROMAN_LIMIT = 40_000


def format_serial(serial: int, form: str) -> str:
    """`serial`, which counts from 1, as `%form` writes it."""
    if form.isdigit():
        return str(serial + int(form) - 1).zfill(len(form))
    text = _letters(serial) if form in "aA" else _roman(serial)
    return text.upper() if form.isupper() else text


def _letters(number: int) -> str:
    text = ""
    while number:
        number, letter = divmod(number - 1, 26)
        text = chr(ord("a") + letter) + text
    return text


def _roman(number: int) -> str:
    if number >= _ROMAN_LIMIT:
        return str(number)
    digits = str(number)
    return "".join(
        _NUMERALS[2 * (len(digits) - position) + int(step)]
        for position, digit in enumerate(digits, 1)
        for step in _ROMAN_DIGITS[int(digit)]
    )
