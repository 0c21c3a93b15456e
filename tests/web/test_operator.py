"""What helps the operator: sounds, scans that stay put, and a verdict that stays in sight."""

from playwright.sync_api import expect

COUNT_TONES = """() => {
  window.tones = [];
  const start = OscillatorNode.prototype.start;
  OscillatorNode.prototype.start = function (at) {
    tones.push(this.frequency.value);
    start.call(this, at);
  };
}"""
SCAN_ON_LEAVING = """() => addEventListener("pagehide", () => {
  for (const key of [..."A003", "Enter"]) dispatchEvent(new KeyboardEvent("keydown", { key }));
})"""


def test_a_pass_a_fail_and_a_refusal_each_have_their_sound(station):
    heard = []
    for lot, isolation_db, serial, title in (
        ("sound-1", 26, "A001", "PASS"),
        ("sound-2", 15, "A001", "FAIL"),
        ("sound-3", 26, "B001", "Not measured"),
    ):
        product = {"serial_pattern": "A.*", "pairs": ["2-1"]}
        tab = station(lot, product=product, bench={"simulation": {"isolation": isolation_db}})
        tab.page.evaluate("tones = []" if heard else COUNT_TONES)
        tab.type(serial)
        if title != "Not measured":
            tab.connect("2→1")
        tab.sees(title)
        heard.append(tuple(tab.page.wait_for_function("tones.length && tones").json_value()))
        tab.end_shift()
    assert len(set(heard)) == 3


def test_only_the_station_takes_scans_and_a_reload_loses_none(station, server):
    tab = station("scans", product={"pairs": ["2-1"]})
    tab.type("A001")
    tab.connect("2→1")
    tab.sees("PASS")
    tab(".side a", has_text="Details").click()
    expect(tab("h1")).to_have_text("A001")
    tab("button", has_text="JSON").focus()
    tab.connected()
    tab.type("A002")
    expect(tab(".q-notification")).to_contain_text("“A002” was ignored: only the station")
    tab.open(f"{server.url}lots")
    tab(".q-select").first.click()
    tab.type("scans")
    tab.open(f"{server.url}verification")
    tab.page.evaluate(SCAN_ON_LEAVING)
    tab.open(server.url)
    tab.armed()
    tab.sees("PASS")
    expect(tab(".serial")).to_have_text("A001")

    tab.page.evaluate("document.querySelector('.entry').className = ''")
    tab.page.evaluate(SCAN_ON_LEAVING)
    tab.open(server.url)
    tab.sees("Connect pair 2→1")
    expect(tab(".serial")).to_have_text("A003")


def test_the_count_a_repeat_and_a_verdict_among_many_findings(station):
    bench = {"sliding_load": {"driver": "manual", "address": None}}
    tab = station(
        "count", procedure={"positions": 5}, bench=bench, product={"pairs": ["2-1", "3-2"]}
    )

    def measure(pair, number):
        tab.sees(f"Connect pair {pair}")
        expect(tab(".place")).to_have_text(f"Pair {number} of 2")
        tab.connect(pair)
        for position in range(1, 6):
            expect(tab(".place")).to_have_text(f"Pair {number} of 2, position {position} of 5")
            tab.armed()
            tab.keys.press("Enter")

    tab.type("A001")
    measure("2→1", 1)
    measure("3→2", 2)
    tab(".repeat button", has_text="3→2").click()
    measure("3→2", 2)
    tab.sees("PASS")
    expect(tab(".repeat button")).to_have_text(["2→1"])
    tab(".finding", has_text="measured again").evaluate(
        "one => { for (let n = 0; n < 60; n++) one.after(one.cloneNode(true)) }"
    )
    for part in (".banner", ".side .grid", ".side .repeat", ".entry"):
        expect(tab(part)).to_be_in_viewport(ratio=0.99)
