// Unfolds everything, typesets the mathematics, and shrinks what is wider than the page.
document.querySelectorAll("details").forEach((details) => { details.open = true; });
document.querySelectorAll(".tk-note").forEach((note) => {
  note.textContent = note.textContent.replace(/Pass your .*/, "");
});
window.MathJax = {
  options: { enableMenu: false, enableAssistiveMml: false },
  chtml: { matchFontHeight: false, scale: 1.08 },
  startup: {
    pageReady: async () => {
      await MathJax.startup.defaultPageReady();
      await document.fonts.ready;
      const boxes = [...document.querySelectorAll(".math.block, .tk-maths, .output")];
      const zooms = boxes.map((box) => box.clientWidth / box.scrollWidth);
      boxes.forEach((box, i) => { if (zooms[i] < 0.995) box.style.zoom = zooms[i]; });
      window.readyToPrint = true;
    },
  },
};
