// In the head of every view, so that it has the keyboard before anything is drawn.
(() => {
  // Sounds: [pitch in Hz, seconds] in turn. They differ in rhythm too, for a noisy shop.
  const TUNES = {
    pass: ["sine", [880, 0.1], [1320, 0.2]],
    fail: ["sawtooth", [196, 0.7]],
    indeterminate: ["triangle", [587, 0.2], [587, 0.2]],
    error: ["square", [988, 0.12], [659, 0.12], [988, 0.12], [659, 0.12], [988, 0.12]],
  };
  let audio;
  window.circisoSound = async (name) => {
    audio ??= new AudioContext();
    // A browser keeps a tab silent until a key or a click, and a late sound would mislead.
    await Promise.race([audio.resume(), new Promise((done) => setTimeout(done, 1000))]);
    if (audio.state !== "running") return;
    const [type, ...notes] = TUNES[name];
    let at = audio.currentTime + 0.02;
    for (const [frequency, seconds] of notes) {
      const tone = new OscillatorNode(audio, { type, frequency });
      tone.connect(new GainNode(audio, { gain: 0.2 })).connect(audio.destination);
      tone.start(at);
      tone.stop(at + seconds);
      at += seconds + 0.04;
    }
  };

  // Scans that come while the station's input line is not there. They are kept in the tab's
  // storage, because the view may be reloaded between two keys, or not have its connection yet.
  // One that was made in another view is never handed to the station.
  const KEY = "circiso-scan", PAUSE_MS = 3000, KEPT_MS = 15000;
  const keep = (scan) =>
    sessionStorage.setItem(KEY, JSON.stringify({ ...scan, at: Date.now(), in: location.pathname }));
  const kept = () => {
    const scan = JSON.parse(sessionStorage.getItem(KEY));
    if (scan?.in !== location.pathname) return null;
    return Date.now() - scan.at < (scan.whole ? KEPT_MS : PAUSE_MS) ? scan : null;
  };
  const deliver = () => {
    const scan = kept();
    if (!scan?.whole || !circiso.ready()) return;
    sessionStorage.removeItem(KEY);
    if (circiso.connected()) circiso.emit("scanned", scan.text);
  };
  setInterval(deliver, 100);
  addEventListener("keydown", (event) => {
    const scan = kept(), typed = scan && !scan.whole ? scan.text : "";
    const taken = document.querySelector(".entry, .shift-form, .setup") ||
      event.target.closest?.("input, textarea, .q-select, .q-menu");
    if ((taken && !typed) || event.ctrlKey || event.metaKey) return;
    if (event.key === "Enter" && typed) keep({ text: typed, whole: true });
    else if (event.key?.length === 1 && (typed || event.key !== " "))
      keep({ text: typed + event.key });
    // A scanner's second line end must not press the link that has the focus.
    else if (event.key !== "Enter" || !scan) return;
    event.preventDefault();
    event.stopImmediatePropagation();
  }, true);
})();
