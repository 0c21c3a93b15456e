"""Random scans, STOPs, kills and restarts at the station, with a chamber and a reference.

    python -m benchmarks.station [HISTORIES [FIRST_SEED]]

After every step, what the page says is held against the simulated bench and the store.
"""

import random
import sys
import tempfile
from collections import Counter
from pathlib import Path

from circiso.instruments.soak import ChamberProgress
from circiso.web.station.state import Phase, Rf
from tests.engine.chambers import COLD, HOT, ROOM, chamber_specs
from tests.web.lab import lab_of

REFERENCE = "GOLD"
SERIALS = ("A001", "A002", "A003")
STEPS = 60


class History:
    """An operator who slips, and what they may hold the page to."""

    def __init__(self, lab, chance):
        self.lab, self.chance, self.done = lab, chance, Counter()
        # The device that was scanned, and what the banner had promised of that scan.
        self.in_hand = self.promise = None
        self.reference_is_on = False

    def step(self):
        lab, chance = self.lab, self.chance
        view, roll = lab.controller.view, chance.random()
        if roll < 0.03:
            lab.die()
        elif roll < 0.1:
            self._count("STOP", lab.stop)
        else:
            if roll < 0.4:
                act = lab.controller.stop if roll < 0.28 else lab.die
                lab.mishap, lab.only_away = (chance.randrange(80), act), chance.random() < 0.7
            if view.phase is Phase.FORM:
                name = f"Operator {chance.choice((1, 1, 2))}"
                self.reference_is_on = False
                self._count("Begin", lab.begin, name, reference=REFERENCE, reference_every="2")
            elif view.phase is Phase.PROMPT:
                self._answer(view.prompt)
            else:
                self._at_rest(view)
            self.done["STOP in a run"] += roll < 0.28 and lab.mishap is None
            lab.mishap = None
        if lab.dead:
            lab.clock.skip(chance.choice((10, 600, 20_000)))
            self.promise, self.reference_is_on = None, False
            self._count("kill", lab.restart)
        self._check(lab.controller.view)

    def _count(self, name, act, *arguments, **more):
        self.done[name] += 1
        return act(*arguments, **more)

    def _at_rest(self, view):
        lab, chance = self.lab, self.chance
        roll, self.promise = chance.random(), None
        if roll < 0.08:
            lab.controller.end()
            self._count("End shift", lab.settled)
        elif roll < 0.25:
            self._count("wait", lab.wait, chance.choice((60, 900, 1500)))
        elif view.phase is Phase.REPEATED and roll < 0.7:
            self._count("retest", lab.enter)
        elif view.phase is Phase.STOPPED and roll < 0.8:
            self.in_hand, self.promise = view.device.serial, lab.banner()
            self._count("scan after a stop", lab.enter, self.in_hand)
        else:
            self.in_hand = chance.choice((*SERIALS, *SERIALS, REFERENCE))
            slip = "x" if self.in_hand != REFERENCE and chance.random() < 0.2 else ""
            self._count("scan", lab.enter, slip + self.in_hand)

    def _answer(self, prompt):
        lab, chance = self.lab, self.chance
        if prompt.kind == "serial":
            self._count("serial put right", lab.enter, self.in_hand)
        elif chance.random() < 0.15:
            other = chance.choice([each for each in SERIALS if each != self.in_hand])
            before = lab.store.summaries()
            view = self._count("stray scan", lab.enter, other)
            if view.phase is Phase.PROMPT:
                assert view.prompt.kind == prompt.kind, "a scan answered a prompt"
            assert len(lab.store.summaries()) == len(before), "a scan began a run"
        else:
            self.promise = None if prompt.kind == "resume" else self.promise
            if prompt.swap is not None:
                self.reference_is_on = prompt.swap == "in"
            answer = chance.choice(("", "no", self.in_hand)) if prompt.kind == "resume" else ""
            self._count("answer", lab.enter, answer)

    def _check(self, view):
        lab, banner = self.lab, self.lab.banner()
        world, chamber, runs = lab.world, lab.world.chamber, lab.store.summaries()
        chamber.advance()
        assert world.hazards == [], world.hazards
        assert not (world.rf_on and (view.rf is Rf.OFF or not view.phase.busy)), "RF is on"
        assert view.phase is not Phase.REFUSED, view.device.findings
        if not view.phase.busy:
            assert not chamber.running or 10.0 <= chamber.set_point_c <= 40.0, "still heating"
            if not 9.0 <= chamber.device_c <= 41.0:
                self.done["found too hot or cold"] += 1
                assert view.phase is Phase.FORM or "Do not touch" in banner, banner
                assert isinstance(view.heat, ChamberProgress), view.heat
                assert abs(view.heat.measured_c - chamber.air_c) < 0.5, view.heat
        if view.prompt is not None and view.prompt.needs_hands:
            assert view.prompt.serial in (self.in_hand, REFERENCE), view.prompt
            assert ("REFERENCE" in banner) == (view.prompt.serial == REFERENCE), banner
            if self.reference_is_on and view.prompt.serial != REFERENCE:
                assert f"Swap back to {self.in_hand}" in banner, banner
        self._check_promise(view)
        own = [run for run in runs if not run.is_reference]
        assert {run.serial for run in own} <= set(SERIALS), [run.serial for run in own]
        finals = {run.serial: run.verdict for run in own if run.finished_at}
        if view.phase.takes_scan:
            assert {each.serial: each.final.verdict for each in view.lot.devices} == finals
        if view.phase is Phase.STOPPED and view.device.serial != REFERENCE:
            assert ("has no verdict" in banner) == (view.device.serial not in finals), banner
        if view.phase is Phase.DONE and not view.device.is_reference:
            self.done["verdict shown"] += 1
            assert view.device.serial == self.in_hand == world.faults.serial
            assert finals[self.in_hand].upper() in banner, banner

    def _check_promise(self, view):
        """By the first thing that the scanned device itself leads to."""
        prompt = view.prompt
        if self.promise is None or (prompt and prompt.serial == REFERENCE):
            return
        if prompt is not None or view.phase is Phase.REPEATED:
            self.done["promise kept"] += 1
            asks = prompt is not None and prompt.kind == "resume"
            assert asks == ("where it stopped" in self.promise), self.promise
            assert (view.phase is Phase.REPEATED) == ("stands" in self.promise), self.promise
        self.promise = None


def history(seed, steps=STEPS):
    """What was done, and the first thing that the page had wrong."""
    chance = random.Random(seed)
    driver = chance.choice(("espec", "watlow-f4", "watlow-f4t", "owen-trm210"))
    temperatures = chance.choice(((ROOM, HOT), (HOT, ROOM), (ROOM, COLD)))
    changes = {
        "product": {"pairs": ["2-1", "3-2"]},
        "bench": {
            "chamber": {"poll": "5 min"},
            "simulation": {"seed": seed, "isolation": chance.choice((17, 28, 28))},
        },
    }
    with tempfile.TemporaryDirectory() as folder:
        way = chance.choice(("matrix", "hand"))
        with lab_of(chamber_specs(Path(folder), driver, temperatures, way, **changes)) as lab:
            # The analyser is found with RF on.
            lab.stop()
            played = History(lab, chance)
            for number in range(steps):
                try:
                    played.step()
                except AssertionError as error:
                    return played.done, [f"seed {seed}, step {number}: {error!r}"]
    return played.done, []


def main(count=100, first=0):
    done, problems = Counter(), []
    for seed in range(first, first + count):
        counted, found = history(seed)
        done, problems = done + counted, problems + found
    for name, times in done.most_common():
        print(f"{name:24}{times:8}")
    print(*problems, f"{count} histories of {STEPS} steps, {len(problems)} problems", sep="\n")
    return bool(problems)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
