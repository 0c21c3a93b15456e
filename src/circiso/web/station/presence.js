// Tells the server that this tab is in front of somebody. A closed, hidden or cut-off tab does not.
const BEAT_MS = 500;
const SIGNS = ["keydown", "pointermove"];

export default {
  template: `<span hidden></span>`,
  emits: ["seen"],
  mounted() {
    for (const sign of SIGNS) addEventListener(sign, this.touch, true);
    this.timer = setInterval(this.beat, BEAT_MS);
  },
  unmounted() {
    for (const sign of SIGNS) removeEventListener(sign, this.touch, true);
    clearInterval(this.timer);
  },
  methods: {
    touch() {
      this.touched = true;
    },
    beat() {
      if (!document.hidden && window.circiso.connected()) this.$emit("seen", !!this.touched);
      this.touched = false;
    },
  },
};
