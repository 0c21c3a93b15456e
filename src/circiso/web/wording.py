"""Messages as the page says them: by its own fields, with no command, option or key of a file."""

import re
from functools import cache, partial

from circiso import i18n
from circiso.core.findings import declarations
from circiso.core.quantities import quantities
from circiso.core.text import Text, joined, msg, verbatim
from circiso.i18n import Language
from circiso.web.titles import title_of

_OPTION = re.compile(r"(?<![\w-])--([a-z][a-z-]*)")
_COMMAND = re.compile(
    r"circiso (?:analyze|approve|backup|calcheck|certificate|characterize|check|close|lot|report"
    r"|restore|results|run|selftest|serve|study|user|verify|void)\b"
)
_KEY = re.compile(r"\{[^}]*\}|(?<![\w.“«-])[a-z]+(?:[._][a-z]+)*(?![\w-])")
# Their `name`, `what` or `file` is an option or a key, where any other's is the user's own text.
_OF_A_FIELD = (
    "{name}: {cause}.", "{name}: {value:g} is not", "{name} must be given.", "{what} {value}:",
    "{key}: {", "Lot {lot} was started with other",
)  # fmt: skip


def said(text: Text, language: Language) -> str:
    return _reworded(text).filled(partial(_template, language), "," if language == "ru" else ".")


def _reworded(text: Text) -> Text:
    values = {}
    for name, value in text.values.items():
        is_field = name in ("name", "what", "key") and text.template.startswith(_OF_A_FIELD)
        if isinstance(value, Text):
            value = _reworded(value)
        elif is_field or name == "keys":
            value = joined([_title(each) for each in str(value).split(", ")], ", ")
        elif name == "quantity" and value in quantities():
            value = quantities()[str(value)].title
        values[name] = value
    return Text(text.template, values)


def _title(word: str) -> Text:
    """Of an option or a dotted key, with its section's."""
    if (option := _options().get(word.removeprefix("--"))) is not None:
        return option
    if word.startswith("bench ") or word in ("product", "procedure"):
        kinds = {"bench": msg("Bench"), "product": msg("Product"), "procedure": msg("Procedure")}
        return kinds[word.partition(" ")[0]]
    path = word.split(".")
    if (title := title_of(path)) is None:
        return verbatim(word)
    section = title_of(path[:-1])
    return title if section is None else joined([section, title], ": ")


@cache
def _template(language: Language, english: str) -> str:
    def translated(text: Text) -> str:
        return i18n.render(Text(text.template), language)

    def quoted(title: Text | None, match: re.Match[str]) -> str:
        return match[0] if title is None else i18n.render(msg("“{title}”", title=title), language)

    def key(match: re.Match[str]) -> str:
        # Among Russian words any Latin one stands out. In English a plain word may stay.
        stands_out = is_russian or re.search("[._]", match[0])
        return quoted(title_of(match[0].split(".")) if stands_out else None, match)

    own = (parts for start, parts in _instead().items() if english.startswith(start))
    words = " ".join(map(translated, next(own, [Text(english)])))
    is_russian = bool(re.search("[а-я]", words))
    words = _OPTION.sub(lambda match: quoted(_options().get(match[1]), match), words)
    if _OPTION.search(words) or _COMMAND.search(words):
        sentences = re.split(r"(?<=[.?!]) (?=[A-ZА-Я])", words)
        kept = [each for each in sentences if not (_OPTION.search(each) or _COMMAND.search(each))]
        words = " ".join(kept or sentences)
    for file, screen in (
        (msg("in the bench file"), msg("in the bench's set-up")),
        (msg("in the product file"), msg("in the product's set-up")),
    ):
        words = words.replace(translated(file), translated(screen))
    return _KEY.sub(key, words)


@cache
def _options() -> dict[str, Text]:
    """The page's field for each option that has one."""
    return {
        "band": msg("Band"),
        "bench": msg("Bench"),
        "circulation": msg("Circulation"),
        "columns": msg("Columns, from left to right"),
        "date": msg("Date of the study"),
        "known": msg("Known isolation"),
        "limit": msg("Limit, dB"),
        "load-vswr": msg("Load's VSWR"),
        "lot": msg("Lot"),
        "max-drift": msg("Allowed drift, dB"),
        "method": msg("Procedure"),
        "name": msg("Name of the study"),
        "operator": msg("Operator"),
        "operators": msg("Operators"),
        "ports": msg("Ports"),
        "positions": msg("Positions"),
        "procedure": msg("Procedure"),
        "product": msg("Product"),
        "reference": msg("Reference's serial"),
        "reference-every": msg("Devices between checks"),
        "serial": msg("Serial"),
        "serials": msg("Devices"),
        "sign": msg("Sign"),
        "trace": msg("Trace"),
        "trials": msg("Trials of each"),
        "uncorrected": msg("Judge files saved with error correction off"),
        "unit": msg("Unit"),
        "waveguide": msg("Waveguide"),
    }


@cache
def _instead() -> dict[str, list[Text]]:
    """Where a field's title in place of its key will not do, by how the template begins.

    Only the templates are used: the values stay those of the message that is replaced.
    """
    again = msg("Characterise the loads again under Upkeep, or take the old one off there.")
    advice = {
        "characterization_band": msg("Characterise the loads for this product under Upkeep."),
        "characterization_mismatch": again,
        "characterization_stale": again,
        "not_corrected.bench": msg("Characterise the loads for this product under Upkeep."),
        "not_approved.content": msg("Quality approves it under Users."),
        "sign_in_needed.nobody": msg("Sign in first."),
        "verification_expired": msg("Have it verified, then enter the new date in the set-up."),
        "verification_not_given": msg("Enter it in the set-up."),
        "fixturing_on": msg("Switch it off, or say in the analyser's set-up that it is meant."),
        "one_connection_not_allowed": msg(
            "If the product spec allows it, say so in the product's set-up."
        ),
        "one_connection_error_too_large": msg(
            "Give the analyser's own error and port match in the set-up, average more, or connect "
            "each pair."
        ),
        "coarse_steps": msg("Use more positions, or the search by a fit."),
        "link_failed.no_software": msg(
            "Add what is missing, or install a vendor's VISA and give @ivi as the VISA library."
        ),
    }
    whole = {
        "Lot {lot} was started with other specs": msg(
            "Lot {lot} was begun with another set-up ({name}: {keys}). Put that back, or start a "
            "new lot.",
            lot=...,
            name=...,
            keys=...,
        ),
        "With --product as-begun": msg("It can go on with the product “As the lot was begun”."),
        "Lot {lot} is closed.": msg("Lot {lot} is closed. Start a new lot, or reopen it.", lot=...),
        "Nobody would change the devices.": msg("Nobody would change the devices."),
        "RF may be on, and Stop does not": msg(
            "RF may be on, and Stop does not work from here. Check that circiso's window is "
            "open. This page comes back by itself."
        ),
        "{role}: address is required": msg("Fill this in"),
        "is required but missing.": msg("Fill this in."),
        "ports must be different ports": msg("The ports must differ"),
        "an isolator conducts 1→2, and takes": msg("An isolator has no direction of circulation"),
        "corrected is for three-ports": msg("Only a three-port has a load-corrected result"),
        "--dut names": msg("A simulated device is named, but this bench is real."),
        "{role}: a bench is either": msg("A bench is either all simulated or all real"),
        "{role}.address: “{address}” is not": msg(
            "“{address}” is not an address like 192.168.0.10:5025, COM3 or GPIB0::16::INSTR.",
            address=...,
        ),
        "min_isolation or sub_bands is required": msg(
            "Pair {pair} has no limit on its isolation", pair=...
        ),
        "{quantity} needs {key}": msg("{quantity} needs this limit", quantity=...),
        "isolation takes no max": msg("Isolation has no upper limit"),
        "min must be under max": msg("The lower limit must be under the upper one"),
        "measured_vswr is above vswr": msg("It is above the VSWR that is given as the most"),
        "matrix.routes: this bench has two loads": msg(
            "This bench has two loads, so each route of the matrix must name the one that it "
            "connects."
        ),
        "{model} measures in one direction only": msg(
            "{model} measures in one direction only. It needs its ports 1 and 2, each pair "
            "connected in turn, and no characterization.",
            model=...,
        ),
        "State {state} is negative": msg(
            "State {state} is negative, and this supply ({title}) has one polarity.",
            state=...,
            title=...,
        ),
    }
    found = {start: [text] for start, text in whole.items()}
    for name, text in advice.items():
        own = declarations()[name]
        found[own.template] = [Text(own.fact), text]
    return found
