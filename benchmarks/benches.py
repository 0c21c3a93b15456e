"""Random ordinary benches of `tests.physics`, which shares no code with circiso."""

from dataclasses import dataclass

from tests.physics import Model, gamma_of

KINDS = ("vector", "scalar", "manual")


@dataclass(frozen=True)
class LoadClass:
    """A limit, the stated VSWRs of the loads that serve it, and the standard's plus errors."""

    limit_db: float
    fixed_vswr: float
    sliding_vswr: float
    pad_vswr: float
    stated_db: tuple

    def bench_file(self, **sliding):
        sliding |= {"vswr": self.sliding_vswr, "residual_vswr": self.pad_vswr}
        return {"fixed_load": {"vswr": self.fixed_vswr}, "sliding_load": sliding}

    def model(self, chance, seed, kind, isolation_db, **changes):
        """Its loads lie anywhere under their stated VSWRs."""

        def under(vswr, least=0.0):
            gamma = gamma_of(vswr) * chance.uniform(least, 1.0)
            return (1 + gamma) / (1 - gamma)

        drawn = {
            "fixed_vswr": under(self.fixed_vswr),
            "sliding_vswr": under(self.sliding_vswr, 0.3),
            "pad_vswr": under(self.pad_vswr),
            "depth_db": chance.uniform(0.0, 30.0),
            "loss_db": chance.uniform(0.1, 0.8),
            "width": chance.choice([0.99, 1.01]),
            "harmonic_db": chance.uniform(25.0, 45.0),
            "range_db": 40.0 if kind == "manual" else chance.uniform(45.0, 65.0),
            "points": 5 if kind == "manual" else 41,
        }
        return Model(seed, kind, tuple(isolation_db), **drawn | changes)


_CLASSES = (
    LoadClass(20.0, 1.07, 1.16, 1.01, (4.5, 1.5)),
    LoadClass(20.0, 1.04, 1.08, 1.01, (4.5, 1.5)),
    LoadClass(25.0, 1.04, 1.068, 1.01, (5.0, 2.0)),
)


def load_class(seed):
    return _CLASSES[seed % len(_CLASSES)]
