"""Who the users are and which products are approved, as entries that are only ever added."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any, Literal

from circiso.core.findings import Finding
from circiso.core.text import Text, msg
from circiso.record.run import Run, now
from circiso.record.stored import Stored, stores

UserRole = Literal["operator", "engineer", "quality"]
# Each may do all that those before it may.
ROLES: tuple[UserRole, ...] = ("operator", "engineer", "quality")
EntryKind = Literal["add", "role", "password", "remove", "recover", "approve", "withdraw"]
# The key in a run's specs for the approval that its product had.
APPROVAL = "approval"


@dataclass(frozen=True)
class Entry:
    """One change to the user or the product called `name`, made by `who`.

    A user's entry holds the role and the hash that they have from then on. A product's holds the
    number of the revision and its whole content.
    """

    kind: EntryKind
    who: str
    name: str
    role: UserRole | None = None
    password_hash: str | None = field(default=None, repr=False)
    revision: int | None = None
    product: dict[str, Any] | None = None
    reason: str | None = None
    at: datetime = field(default_factory=now)

    @property
    def text(self) -> Text:
        """What was done, without who and why."""
        if self.revision is not None:
            values = {"revision": self.revision, "name": self.name}
            if self.kind == "approve":
                return msg("Revision {revision} of “{name}” was approved", **values)
            return msg("The approval of revision {revision} of “{name}” was withdrawn", **values)
        if self.role is None:
            return msg("User {name} was removed", name=self.name)
        name, role = self.name, user_role_text(self.role)
        return {
            "add": msg("User {name} was added: {role}", name=name, role=role),
            "role": msg("User {name} was given another role: {role}", name=name, role=role),
            "password": msg("User {name} was given a new password", name=name),
            "recover": msg("ACCESS WAS RECOVERED without a sign-in, for {name}", name=name),
        }[self.kind]


@stores(Entry)
class _StoredEntry(Stored):
    kind: Literal["add", "role", "password", "remove", "recover", "approve", "withdraw"]
    who: str
    name: str
    role: Literal["operator", "engineer", "quality"] | None
    password_hash: str | None
    revision: int | None
    product: dict[str, Any] | None
    reason: str | None
    at: datetime


@dataclass(frozen=True)
class Authority:
    """A store's `entries` that match their seals, oldest first.

    `whole` is false if any was changed, removed or slipped in. `trusted` is false if a sealed one
    is lost and nobody has recovered access since: it may have taken a right away.
    """

    entries: Sequence[Entry] = ()
    whole: bool = True
    trusted: bool = True

    @property
    def needs_sign_in(self) -> bool:
        return bool(self.entries) or not self.trusted

    @cached_property
    def users(self) -> dict[str, Entry]:
        """Each present user's latest entry, by the name in lower case."""
        latest = {each.name.casefold(): each for each in self.entries if each.revision is None}
        return {name: each for name, each in latest.items() if each.kind != "remove"}

    def user(self, name: str) -> Entry | None:
        return self.users.get(name.strip().casefold())

    @cached_property
    def revisions(self) -> list[Entry]:
        """Each revision's latest entry, the most recently changed last."""
        latest: dict[tuple[str, int], Entry] = {}
        for each in self.entries:
            if each.revision is not None:
                latest.pop((each.name, each.revision), None)
                latest[each.name, each.revision] = each
        return list(latest.values())

    def is_current(self, revision: Entry) -> bool:
        """Whether it is approved, and no other revision of its product was approved since."""
        own = [e for e in self.entries if e.kind == "approve" and e.name == revision.name]
        return revision.kind == "approve" and own[-1] == revision

    @property
    def findings(self) -> list[Finding]:
        """What `verify` says of them."""
        found = [] if self.whole else [Finding.of("authority_altered")]
        for each in self.entries:
            if each.kind == "recover":
                time = f"{each.at:%d.%m.%Y %H:%M}"
                found.append(
                    Finding.of(
                        "access_recovered",
                        name=each.name,
                        who=each.who,
                        time=time,
                        reason=each.reason,
                    )
                )
        return found


def user_role_text(role: UserRole) -> Text:
    """The role's name on a screen."""
    return {
        "operator": msg("operator"),
        "engineer": msg("engineer"),
        "quality": msg("quality"),
    }[role]


def approval_of(revision: Entry) -> dict[str, Any]:
    """What a run keeps of its product's approval."""
    return {"revision": revision.revision, "by": revision.who, "at": revision.at.isoformat()}


def without_approval(specs: dict[str, Any]) -> dict[str, Any]:
    """For a run that is judged anew."""
    return {key: value for key, value in specs.items() if key != APPROVAL}


def approval_text(run: Run) -> Text | None:
    """The revision of the run's product and who approved it, if anyone did."""
    if (approval := run.specs.get(APPROVAL)) is None:
        return None
    return msg(
        "{revision}, approved by {who} on {day}",
        revision=approval["revision"],
        who=approval["by"],
        day=f"{datetime.fromisoformat(approval['at']):%d.%m.%Y}",
    )
