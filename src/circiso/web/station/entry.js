// The station's one input. A scanner, a foot switch and a keyboard all end in Enter, so an empty
// Enter counts only once the keys have been still and the question has been on screen a moment.
const QUIET_MS = 500;
// Keys this old, left over from another question, are not the start of a scan.
const STALE_MS = 1000;
const PRESSES = ["click", "pointerup"];
// The share of the side panel's height that each key scrolls it by.
const SCROLLS = { ArrowUp: -0.2, ArrowDown: 0.2, PageUp: -0.8, PageDown: 0.8 };

export default {
  template: `
    <div class="entry" :data-step="step" :data-armed="armed">
      <input ref="field" autocomplete="off" spellcheck="false" maxlength="1000"
             :class="{ wanted: wantsText, away }" :placeholder="away ? awayNotice : placeholder"
             :aria-label="placeholder">
      <button v-if="back" class="key" @mousedown.prevent @click="send('<')">{{ back }}</button>
      <button v-if="action" class="key go" :class="{ waiting: !armed }"
              @mousedown.prevent @click="submit">{{ action }}<kbd>Enter</kbd></button>
    </div>`,
  props: {
    step: Number,
    wantsText: Boolean,
    placeholder: String,
    awayNotice: String,
    action: String,
    back: String,
  },
  emits: ["entered"],
  data: () => ({ armed: false, away: !document.hasFocus() }),
  mounted() {
    addEventListener("keydown", this.down, true);
    addEventListener("keyup", this.up, true);
    addEventListener("blur", this.refocus);
    addEventListener("focus", this.refocus);
    for (const press of PRESSES) addEventListener(press, this.reclaim);
    this.ask();
  },
  unmounted() {
    removeEventListener("keydown", this.down, true);
    removeEventListener("keyup", this.up, true);
    removeEventListener("blur", this.refocus);
    removeEventListener("focus", this.refocus);
    for (const press of PRESSES) removeEventListener(press, this.reclaim);
    clearTimeout(this.timer);
  },
  watch: {
    step() {
      this.ask();
    },
  },
  methods: {
    ask() {
      if (!(performance.now() - this.typedAt < STALE_MS)) this.$refs.field.value = "";
      this.$refs.field.focus();
      this.disarm();
    },
    disarm() {
      this.armed = false;
      clearTimeout(this.timer);
      this.timer = setTimeout(() => (this.armed = !this.held), QUIET_MS);
    },
    down(event) {
      const field = this.$refs.field;
      if (event.key === "Enter") {
        // A link or a button that was reached with Tab keeps its own Enter.
        if (event.target.closest?.("a, button") && !field.value && !this.held) return;
        event.preventDefault();
        if (!event.repeat && !this.held) this.submit();
        this.held = true;
        this.disarm();
      } else if (event.key in SCROLLS) {
        const side = document.querySelector(".side");
        side?.scrollBy(0, SCROLLS[event.key] * side.clientHeight);
        event.preventDefault();
      } else if (event.key?.length === 1 && !event.ctrlKey && !event.metaKey) {
        if (event.key === " " && event.target.closest?.("button")) return;
        // Wherever the focus was, a scan goes into the field and presses no button.
        field.focus();
        this.typedAt = performance.now();
        this.disarm();
      }
    },
    reclaim() {
      // A button that kept the focus would be pressed again by the foot switch.
      if (document.activeElement?.closest("a, button")) this.$refs.field.focus();
    },
    up(event) {
      if (event.key === "Enter") this.release();
    },
    refocus() {
      // With another window in front a scan goes there, and the old verdict stays here.
      this.away = !document.hasFocus();
      this.release();
    },
    release() {
      this.held = false;
      this.disarm();
    },
    submit() {
      const text = this.$refs.field.value.trim();
      this.$refs.field.value = "";
      if (text || this.armed) this.send(text);
      this.disarm();
    },
    send(text) {
      // socket.io would keep it and deliver it later, when the operator has walked away.
      if (window.circiso.connected()) this.$emit("entered", this.step, text);
    },
  },
};
