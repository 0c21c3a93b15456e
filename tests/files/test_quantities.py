"""Each quantity of real files, against scikit-rf."""

import numpy as np
import pytest
import skrf
import yaml

import circiso
from tests.support import data_file

LIMITS = {"isolation": {"min": 10}, "insertion_loss": {"max": 9}, "loss_flatness": {"max": 9}}
LIMITS |= {"vswr": {"max": 9}, "return_loss": {"min": 1}}


def expected(network, quantity, source, target, inside):
    def of(values):
        return values[inside, target - 1, source - 1]

    loss_db = -of(network.s_db)
    return {"vswr": of(network.s_vswr), "loss_flatness": loss_db - loss_db.min()}.get(
        quantity, loss_db
    )


def outcomes(path, band_hz, limits, folder, **product):
    limits = [{"quantity": name} | sides for name, sides in limits.items()]
    product |= {"name": "P", "line": "coaxial", "band": list(band_hz), "limits": limits}
    (folder / "p.yaml").write_text(yaml.safe_dump(product))
    return circiso.analyze(path, product=folder / "p.yaml", load_vswr=1.02)["outcomes"]


def isolator():
    network = skrf.Network()
    network.read_touchstone(str(path := data_file("circulators/isolator_2-5ghz.s2p")))
    return path, network, {"pairs": ["2-1"]}, 7


def ku():
    path = data_file("circulators/sim_ku")
    columns = [np.loadtxt(path / f"s{i}{j}.txt", skiprows=2) for i in "123" for j in "123"]
    s = 10 ** (np.array(columns)[:, :, 1].T.reshape(-1, 3, 3) / 20)
    return path, skrf.Network(f=columns[0][:, 0], f_unit="GHz", s=s), {"circulation": [1, 3, 2]}, 15


@pytest.mark.parametrize("source", [isolator, ku])
def test_every_quantity_equals_scikit_rfs(tmp_path, source):
    path, network, product, count = source()
    inside = slice(len(network.f) // 3, 2 * len(network.f) // 3)
    found = outcomes(path, network.f[inside][[0, -1]].tolist(), LIMITS, tmp_path, **product)
    assert len(found) == count
    for each in found:
        own = expected(network, each["quantity"], each["from"], each["to"], inside)
        assert each["value"] == pytest.approx(own, rel=1e-9, abs=1e-9)
