"""What the page calls the keys of the spec files, and their choices."""

from collections.abc import Sequence
from functools import cache

from circiso.core.text import Text, msg


def title_of(path: Sequence[str]) -> Text | None:
    """By the longest end of the path that has one, as in `bench.fixed_load.vswr`."""
    ends = (".".join(path[start:]) for start in range(len(path)))
    return next((_titles()[end] for end in ends if end in _titles()), None)


@cache
def _titles() -> dict[str, Text]:
    return _of_equipment() | _of_the_bench() | _of_the_product() | _of_the_procedure()


def _of_equipment() -> dict[str, Text]:
    return {
        "name": msg("Type, for the reports"),
        "serial": msg("Serial"),
        "verified_until": msg("Verified until"),
        "certificate": msg("Certificate of verification"),
        "driver": msg("Instrument"),
        "address": msg("Address"),
        "timeout": msg("Wait for a reply"),
        "baud": msg("Baud rate"),
        "gpib_address": msg("GPIB address behind a Prologix"),
        "vswr": msg("VSWR, at most"),
        "loss": msg("Loss"),
        "loss_error": msg("Error of the loss"),
        "tolerance": msg("Tolerance"),
    }


def _of_the_bench() -> dict[str, Text]:
    return {
        "bench.name": msg("Name of the bench"),
        "bench.prove_joints": msg("Scalar bench, method 1: prove the joints with a short"),
        "visa": msg("VISA library"),
        "laboratory": msg("Laboratory, for the reports"),
        "laboratory.name": msg("Name of the laboratory"),
        "accreditation": msg("Accreditation"),
        "customer": msg("Customer"),
        "approver": msg("Who approves the reports"),
        "approver_post": msg("That person's post"),
        "report_prefix": msg("Start of a report's number"),
        "logo": msg("File of the logo"),
        "analyser": msg("The analyser"),
        "analyser.error": msg("The analyser's own error"),
        "offset": msg("Constant part"),
        "slope": msg("Share of the reading"),
        "directivity": msg("Directivity after calibration"),
        "port_match": msg("Port match after calibration"),
        "noise": msg("Trace noise"),
        "coupler_gamma": msg("Coupler's reflection"),
        "detector_gamma": msg("Detector's reflection"),
        "analyser.ports": msg("Analyser's ports"),
        "recall": msg("Stored calibration to load"),
        "fixturing": msg("Its fixturing or port extension is meant"),
        "on_doubt": msg("If the calibration is in doubt"),
        "source": msg("Generator"),
        "calibration_life": msg("A through holds for"),
        "max_through_loss": msg("A through loses at most"),
        "harmonics": msg("Harmonics lie under the carrier by"),
        "range": msg("End of the meter's scale"),
        "fixed_load": msg("Fixed load, for method 1"),
        "sliding_load": msg("Sliding load, for method 2"),
        "sliding_load.driver": msg("The short is moved"),
        "sliding_load.vswr": msg("Rotating VSWR, at most"),
        "measured_vswr": msg("Rotating VSWR as measured"),
        "residual_vswr": msg("Pad's residual VSWR"),
        "waveguide": msg("Waveguide; empty if coaxial"),
        "travel": msg("Travel"),
        "approach": msg("Run-up against backlash"),
        "speed": msg("Speed"),
        "step": msg("Travel of a full step"),
        "adapters": msg("Adapters outside the calibration"),
        "load_side_vswr": msg("VSWR of the load's adapter"),
        "flange_gamma": msg("Reflection of a joint"),
        "fixture": msg("Test fixture"),
        "fixture.ports": msg("File of the arm at port"),
        "reflection_error": msg("Error of the reflections"),
        "bias": msg("Bias supply"),
        "channel": msg("Output"),
        "max_voltage": msg("Highest voltage"),
        "max_current": msg("Highest current"),
        "matrix": msg("Switch matrix"),
        "routes": msg("Routes"),
        "pair": msg("Pair"),
        "load": msg("Load"),
        "close": msg("Channels to close"),
        "socket": msg("Socket of the tray"),
        "through": msg("Channels of the through"),
        "throughs": msg("A through for each socket"),
        "load_path_vswr": msg("VSWR of the path to the load"),
        "load_path_loss": msg("Loss of the path to the load"),
        "chamber": msg("Temperature chamber"),
        "min_temperature": msg("Lowest temperature"),
        "max_temperature": msg("Highest temperature"),
        "room_temperature": msg("Temperature to leave it at"),
        "safe_to_touch": msg("Safe to touch"),
        "touch_soak": msg("Wait before touching"),
        "max_wait": msg("Longest wait for a temperature"),
        "poll": msg("Time between readings"),
        "cable_drift": msg("Drift of the cables' loss"),
        "dry_air": msg("Purged with dry air"),
        "unit": msg("Controller's number on the line"),
        "framing": msg("Kind of Modbus"),
        "run_switch": msg("Output that is the main switch"),
        "register": msg("Register"),
        "value": msg("Value"),
        "key": msg("Key that starts it"),
        "characterization_life": msg("A characterization holds for"),
        "calcheck_life": msg("A morning check holds for"),
        "calcheck": msg("Pieces for the morning check"),
        "load_vswr": msg("Load's VSWR"),
        "through_loss": msg("Loss of the through"),
        "attenuator": msg("Attenuator"),
        "attenuator_error": msg("Error of the attenuator"),
        "hand_off": msg("Results for the plant's systems"),
        "folder": msg("Folder"),
        "study": msg("Study"),
    }


def _of_the_product() -> dict[str, Text]:
    return {
        "product.name": msg("Name of the product"),
        "spec": msg("Its product spec (ТУ)"),
        "serial_pattern": msg("Pattern of a serial"),
        "kind": msg("Kind of device"),
        "line": msg("Type of line"),
        "band": msg("Band"),
        "circulation": msg("Direction of circulation"),
        "min_isolation": msg("Least isolation"),
        "sub_bands": msg("Isolation in parts of the band"),
        "limits": msg("Other limits"),
        "quantity": msg("Quantity"),
        "min": msg("At least"),
        "max": msg("At most"),
        "ports": msg("Ports"),
        "temperature": msg("Temperature"),
        "state": msg("State"),
        "max_vswr": msg("Device's VSWR, for the error"),
        "insertion_loss": msg("Loss that means a bad joint"),
        "decision": msg("How a device is judged"),
        "probability": msg("Probability of the error"),
        "one_connection": msg("Pairs from one connection may decide"),
        "max_step": msg("Widest frequency step"),
        "pairs": msg("Pairs to measure"),
        "states": msg("States of a controlled device"),
        "states.name": msg("Name of the state"),
        "current": msg("Current"),
        "voltage": msg("Voltage"),
        "steps": msg("Levels on the way to it"),
        "hold": msg("Held for"),
        "soak": msg("Soak"),
        "climate": msg("The product's own climate"),
        "humidity": msg("Humidity"),
        "pressure": msg("Pressure"),
        "analysers": msg("Analysers allowed"),
        "max_load_vswr": msg("Worst VSWR of a load"),
        "error": msg("Error by the product spec"),
        "minus": msg("Downwards"),
        "plus": msg("Upwards"),
        "corrected": msg("Load-corrected result"),
        "decides": msg("It gives the verdict"),
        "max_insertion_loss": msg("Limit on the corrected loss"),
        "corrected.max_vswr": msg("Limit on the corrected VSWR"),
        "temperatures": msg("Temperatures of the test"),
    }


def _of_the_procedure() -> dict[str, Text]:
    return {
        "procedure.name": msg("Name of the procedure"),
        "method": msg("Method of measurement"),
        "connections": msg("Connections"),
        "points": msg("Points in the sweep"),
        "search": msg("Search for the extremes"),
        "positions": msg("Positions of the short"),
        "power": msg("Power"),
        "if_bandwidth": msg("IF bandwidth"),
        "averages": msg("Averages"),
        "prove_joints": msg("Prove the joints with a short"),
        "stop_at_fail": msg("Stop at the first pair that fails"),
        "frequencies": msg("Frequencies to read by eye"),
    }


@cache
def choice_titles() -> dict[str, Text]:
    """By `key.choice`. A choice that has none is shown as it is."""
    return {
        "on_doubt.warn": msg("Warn"),
        "on_doubt.refuse": msg("Do not measure"),
        "load.fixed": msg("Fixed load"),
        "load.sliding": msg("Sliding load"),
        "kind.circulator": msg("Circulator"),
        "kind.isolator": msg("Isolator"),
        "line.waveguide": msg("Waveguide"),
        "line.coaxial": msg("Coaxial"),
        "line.microstrip": msg("Microstrip"),
        "decision.simple": msg("The worst point against the limit"),
        "decision.guarded": msg("Indeterminate when closer to the limit than the error"),
        "method.1": msg("Method 1: one sweep with the fixed load"),
        "method.2": msg("Method 2: the sliding load turns the phase"),
        "connections.each": msg("Each pair in turn"),
        "connections.one": msg("One for all pairs"),
        "search.fit": msg("A fit to a few positions"),
        "search.step": msg("In fine steps"),
    }
