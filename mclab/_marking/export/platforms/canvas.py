"""``<name>_[LATE_]<user id>_<attachment id>_<file>``, and its anonymous, text and link forms."""

import re
from collections.abc import Iterator

from mclab._marking.export.files import File
from mclab._marking.export.origin import Origin, Owner, named_like

_NAME = re.compile(
    r"""(?x)
    ( (?P<early>LATE_)? anon_ (?P<anonymous>[A-Za-z0-9]+)
      # A small number is part of the name, as in team_2, if two long ids follow it.
    | (?P<name>[\w\x80-\U0010ffff-]+? (_\d\d? (?=_\d{3,}_\d{5,}_))?)
      _(?P<late>(?i:late_))? (?P<id>[1-9]\d*) )
    _( (?P<attachment>[1-9]\d*)_(?P<file>.+) | (?P<entry>(text|link)\.html) )"""
)


def read(files: list[File]) -> Iterator[Origin]:
    for file, found, parts in named_like(_NAME, files):
        user = found["id"] or found["anonymous"]
        yield Origin(
            file,
            Owner(found["name"] or f"anon_{user}", user),
            parts or (found["entry"],),
            late=bool(found["late"] or found["early"]),
            prefix=f"{user}_{found['attachment']}" if found["attachment"] else "",
        )


def is_plausible(origins: list[Origin]) -> bool:
    """Names such as ``ann_12_24_lab.ipynb`` fit too, but on Canvas an id has one owner."""
    owners = {origin.owner for origin in origins if origin.owner}
    attachments = {(origin.owner, origin.prefix.partition("_")[2]) for origin in origins}
    numbers = [number for _, number in attachments if number]
    return len({owner.id for owner in owners}) == len(owners) and len(set(numbers)) == len(numbers)
