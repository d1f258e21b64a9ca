// Starts the deck, and shrinks whatever would not fit its slide.
(() => {
  "use strict";
  const PANELS_HEIGHT = 490;

  function fit(slide) {
    const room = slide?.querySelector(".room");
    if (!room) return;
    const content = room.firstElementChild;
    const overflows = () => {
      const [inner, outer] = [content, room].map((box) => box.getBoundingClientRect());
      const formulas = [...room.querySelectorAll(".two-columns .tk-maths")];
      if (formulas.some((formula) => formula.getBoundingClientRect().width > 0.45 * outer.width)) return true;
      return inner.height > outer.height + 1 || content.scrollWidth > content.clientWidth + 1;
    };
    const shrink = (columns) => {
      content.classList.toggle("two-columns", columns === 2);
      let zoom = 1;
      do {
        content.style.zoom = zoom;
        zoom *= 0.96;
      } while (overflows() && zoom > 0.2);
      return Number(content.style.zoom);
    };
    // A long derivation goes into two columns, if that leaves it larger.
    const single = shrink(1);
    if (single < 0.7 && content.querySelector(".tk-derivation") && shrink(2) <= single) shrink(1);
  }

  function sizePanels(panels) {
    const images = [...panels.children];
    const stacked = Number(images[0].getAttribute("width")) > 600;
    const rows = stacked ? images.length : Math.ceil(images.length / 2);
    panels.classList.toggle("stacked", stacked);
    for (const image of images) {
      image.style.height = `${PANELS_HEIGHT / rows}px`;
      if (!stacked && rows > 1) image.style.setProperty("margin", "0 30px");
    }
    if (!stacked && rows > 1) {
      const ratio = images[0].getAttribute("width") / images[0].getAttribute("height");
      panels.style.width = `${2 * (ratio * PANELS_HEIGHT / rows + 62)}px`;
      panels.style.margin = "auto";
    }
  }

  const fitCurrent = () => fit(Reveal.getCurrentSlide());
  // Formulas are drawn as SVG, which also shows in the speaker's window.
  window.MathJax = {
    options: { enableMenu: false, enableAssistiveMml: false },
    startup: {
      pageReady: async () => {
        await MathJax.startup.defaultPageReady();
        document.querySelectorAll(".tk-panels").forEach(sizePanels);
        await Reveal.initialize({
          width: 1280, height: 720, margin: 0, center: false, hash: true, slideNumber: "c/t",
          controls: false, transition: "none", navigationMode: "linear", scrollActivationWidth: null, plugins: [RevealNotes],
          // The space bar and Enter belong to a button or a control that has the focus.
          keyboardCondition: (event) => !(event.target.matches?.("button, summary, select") && [" ", "Enter"].includes(event.key)),
        });
        Reveal.on("slidechanged", () => {
          document.activeElement.blur();
          fitCurrent();
        });
        document.addEventListener("toggle", fitCurrent, true);
        fitCurrent();
      },
    },
  };
})();
