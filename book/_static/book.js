// A <summary> is raw HTML, in which Sphinx sees no mathematics. This runs before MathJax starts.
for (const summary of document.querySelectorAll("article details:not([class]) > summary")) {
  if (!summary.closest(".cell_output")) summary.classList.add("mathjax_process");
}

// The theme's arrows in the contents have no name for a screen reader.
for (const arrow of document.querySelectorAll(".bd-docs-nav summary")) {
  arrow.setAttribute("aria-label", `Pages under ${arrow.closest("li").querySelector("a").textContent.trim()}`);
}

// Inline mathematics cannot break across lines. Mark what is wider than its paragraph, so that it scrolls.
addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  const mark = () => {
    for (const formula of document.querySelectorAll("article mjx-container:not([display])")) {
      const room = formula.closest("p, li, div").clientWidth;
      formula.classList.toggle("too-wide", formula.firstElementChild.offsetWidth > room);
    }
  };
  const article = document.querySelector("article");
  if (article) new ResizeObserver(() => requestAnimationFrame(mark)).observe(article);
});
