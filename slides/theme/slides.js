// Typesets the maths, starts reveal.js, and shares the keyboard between it and the figures.

const DECK = {
  width: 1280,
  height: 720,
  margin: 0,
  maxScale: 8,
  center: false,
  display: "flex",
  transition: "none",
  controls: false,
  hash: true,
  fragmentInURL: true,
  slideNumber: "c/t",
  scrollActivationWidth: null, // a narrow window, such as a preview, still shows whole slides
  defaultTiming: 120, // turns on the speaker view's clock, which follows each slide's data-timing
  plugins: [window.RevealNotes],
};

window.MathJax = {
  // Only what the builder marked is maths. A lecturer's other text stays text.
  startup: {
    elements: [".math"],
    // The speaker view copies a slide's notes, so they must be typeset before the deck starts.
    pageReady: async () => {
      await window.MathJax.startup.defaultPageReady();
      await window.Reveal.initialize(DECK);
      window.Reveal.on("slidechanged", () => document.activeElement.blur());
    },
  },
  // A hidden copy for screen readers would show in the speaker view, which lacks MathJax's styles.
  options: { enableMenu: false, menuOptions: { settings: { assistiveMml: false } } },
};

// A control that has the focus keeps only the keys that work it. Without this, a slider swallows
// the clicker's Page Down, and reveal.js ignores every key while a slider has the focus.
const CONTROL_KEYS = /^(Arrow.*|Tab|Enter|Shift|Delete|Backspace)$/;
window.addEventListener(
  "keydown",
  (event) => {
    const control = document.activeElement;
    if (!control.closest("figure") || CONTROL_KEYS.test(event.key)) return;
    control.blur();
    if (event.key === "Escape") event.stopPropagation();
  },
  { capture: true },
);
