"""``submission_<number>/<file>``, beside ``submission_metadata.yml``, which says whose each is."""

from collections.abc import Iterator

import yaml

from mclab._marking.export.files import File
from mclab._marking.export.origin import Origin, Owner
from mclab._marking.limits import Refused


def read(files: list[File]) -> Iterator[Origin]:
    for listing in (file for file in files if file.parts[-1] == "submission_metadata.yml"):
        owners, depth = _owners(listing), len(listing.parts) - 1
        yield Origin(listing, None)
        for file in files:
            if file.parts[:depth] == listing.parts[:depth]:
                for owner in owners.get(file.parts[depth], []):  # a group has several
                    yield Origin(file, owner, file.parts[depth + 1 :] or file.parts[depth:])


def _owners(listing: File) -> dict[str, list[Owner]]:
    try:
        # BaseLoader builds only text, so Ruby's tags do no harm and an id keeps its zeros.
        entries = yaml.load(listing.content or b"", yaml.BaseLoader)
        return {
            folder: [
                Owner(each[":name"], each.get(":sid") or each.get(":email", ""))
                for each in entry.get(":submitters") or []
            ]
            for folder, entry in entries.items()
        }
    except (yaml.YAMLError, AttributeError, LookupError, TypeError):
        raise Refused(
            "submission_metadata.yml is not as Gradescope writes it. To grade without its names, "
            "add --platform plain"
        ) from None
