"""A receipt's QR code.

With its size and mask fixed, a QR code is linear in its data: flipping one bit flips the same modules, whatever the
other bits are. So a code is a blank one with the change that each of its token's bits makes, and the encoder runs only
for those.
"""

from functools import cache

import segno

from exchange.core.stamping import Square


def encoded(text: bytes) -> Square:
    """The code as the encoder makes it. Its bits run row after row, each row padded to whole bytes."""
    rows = segno.make_qr(text, error="m", mode="byte", mask=2).matrix
    padding = "0" * (-len(rows) % 8)
    digits = ""
    for row in rows:
        digits += "".join(str(module) for module in row) + padding
    return Square(len(rows), int(digits, 2))


@cache
def _blank(address: str, length: int) -> Square:
    """The code of the address with a token of zero bytes."""
    return encoded(address.encode() + bytes(length))


@cache
def _change(address: str, length: int, place: int, byte: int) -> int:
    """The modules that flip when the token has this byte at this place."""
    lowest_bit = byte & -byte
    if byte != lowest_bit:  # it has several bits, whose changes combine
        return _change(address, length, place, lowest_bit) ^ _change(address, length, place, byte - lowest_bit)
    token = bytes(place) + bytes([byte]) + bytes(length - place - 1)
    return encoded(address.encode() + token).bits ^ _blank(address, length).bits


def code_of(address: str, token: str) -> Square:
    """The same code as `encoded` gives for the address followed by the token, but faster in bulk."""
    blank = _blank(address, len(token))
    bits = blank.bits
    for place, byte in enumerate(token.encode("ascii")):
        bits ^= _change(address, len(token), place, byte)
    return Square(blank.size, bits)
