"""Random secrets that a person can read out and type."""

import secrets

_ALPHABET = "abcdefghjkmnpqrstuvwxyz23456789"  # without look-alikes
_GROUP = 4


def new(*, groups: int) -> str:
    """Such as `k7mq-2xfd`. Each group is worth nearly twenty bits."""
    return _grouped("".join(secrets.choice(_ALPHABET) for _position in range(groups * _GROUP)))


def as_issued(typed: str) -> str:
    """Whatever the case, spaces and dashes with which it was typed."""
    return _grouped("".join(character for character in typed.lower() if character.isalnum()))


def _grouped(characters: str) -> str:
    return "-".join(characters[start : start + _GROUP] for start in range(0, len(characters), _GROUP))
