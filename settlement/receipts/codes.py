"""A receipt's QR code.

With its size and mask fixed, a QR code is linear in its data: flipping one bit flips the same modules, whatever the
other bits are. So a code is a blank one with the change that each of its token's bits makes, and the encoder runs only
for those.
"""

from functools import cache

import segno

from exchange.core.stamping import Square


def encoded(text: bytes) -> Square:
    rows = segno.make_qr(text, error="m", mode="byte", mask=2).matrix
    padding = "0" * (-len(rows) % 8)
    return Square(len(rows), int("".join("".join(map(str, row)) + padding for row in rows), 2))


@cache
def _blank(address: str, length: int) -> Square:
    return encoded(address.encode() + bytes(length))


@cache
def _change(address: str, length: int, place: int, byte: int) -> int:
    if (lowest := byte & -byte) != byte:
        return _change(address, length, place, lowest) ^ _change(address, length, place, byte - lowest)
    token = bytes(place) + bytes([byte]) + bytes(length - place - 1)
    return encoded(address.encode() + token).bits ^ _blank(address, length).bits


def code_of(address: str, token: str) -> Square:
    blank = _blank(address, len(token))
    bits = blank.bits
    for place, byte in enumerate(token.encode("ascii")):
        bits ^= _change(address, len(token), place, byte)
    return Square(blank.size, bits)
