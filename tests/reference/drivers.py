"""Every bundled driver, from its profile's evidence."""

from circiso.specs import loading
from circiso.specs.data import bundled
from circiso.specs.profile import Profile
from tests.reference.markup import table

OPENING = """# Drivers

**No driver has been run on a real instrument.** The commands come from makers' manuals and from
public drivers. Each simulator was written from those sources and not from the profile.

A bench file names a driver in the section that heads its table here. What is worked by hand, be it
a meter, a short or a chamber, is `driver: manual`. [Keys](keys.md#profile) has those of a profile.
"""


def lines():
    profiles = {name: loading.load(Profile, path) for name, path in bundled("drivers").items()}
    found = [OPENING]
    for role in sorted({profile.role for profile in profiles.values()}):
        rows = (
            (f"`{name}`", p.title, p.evidence.tested_against, " ".join(p.evidence.unconfirmed))
            for name, p in sorted(profiles.items())
            if p.role == role
        )
        titles = ("Driver", "Instrument", "Tested against", "Unconfirmed")
        found += [f"## {role}", "", *table(titles, rows)]
    return found
