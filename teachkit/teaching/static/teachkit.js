// Makes explorers, derivations and exercises work in a page that has no kernel.
(() => {
  "use strict";
  if (window.teachkit) return;
  const framesFolder = new URL("frames/", document.currentScript.src || document.baseURI);
  const all = (root, selector) => [...root.querySelectorAll(selector)];
  const requests = new Map();
  const arrivals = new Map();

  function loadFrames(key) {
    if (!requests.has(key)) {
      requests.set(key, new Promise((resolve, reject) => {
        arrivals.set(key, resolve);
        const script = document.createElement("script");
        script.src = new URL(`${key}.js`, framesFolder);
        script.onerror = () => {
          requests.delete(key);
          reject();
        };
        document.head.append(script);
      }));
    }
    return requests.get(key);
  }

  function startExplorer(root) {
    const inputs = all(root, ".tk-control input, .tk-control select");
    const status = root.querySelector(".tk-status");
    const samples = Number(root.dataset.tkSamples);
    let sample = 0;

    async function update() {
      for (const slider of inputs.filter((input) => input.type === "range")) {
        const text = JSON.parse(slider.dataset.tkTexts)[slider.value];
        slider.setAttribute("aria-valuetext", text);
        slider.nextElementSibling.textContent = text;
      }
      const file = await loadFrames(root.dataset.tkFrames).catch(() => null);
      if (!file) {
        status.textContent = "The pictures could not be loaded. Move a control to try again.";
        return;
      }
      const setting = inputs.reduce((index, input) => input.type === "range"
        ? index * (Number(input.max) + 1) + Number(input.value)
        : index * input.length + input.selectedIndex, 0);
      const frame = file.frames[setting * samples + sample];
      all(root, ".tk-panels img").forEach((image, panel) => { image.src = file.images[frame[panel]]; });
      status.textContent = samples > 1 ? `Sample ${sample + 1} of ${samples}` : "";
    }

    root.addEventListener("input", update);
    root.querySelector(".tk-resample")?.addEventListener("click", () => {
      sample = (sample + 1) % samples;
      update();
    });
    const watcher = new IntersectionObserver((entries) => {
      if (!entries.some((entry) => entry.isIntersecting)) return;
      watcher.disconnect();
      update();
    }, { rootMargin: "600px" });
    watcher.observe(root);
  }

  function startDerivation(root) {
    const steps = all(root, ".tk-step");
    if (!steps.length) return;
    const bar = document.createElement("div");
    bar.className = "tk-controls";
    const addButton = (action) => {
      const button = Object.assign(document.createElement("button"), { type: "button", className: "tk-button" });
      button.addEventListener("click", action);
      return bar.appendChild(button);
    };
    const closed = () => steps.find((step) => !step.open);
    const setAll = (open) => steps.forEach((step) => { step.open = open; });
    const next = addButton(() => (closed() ? (closed().open = true) : setAll(false)));
    const everything = addButton(() => {
      setAll(true);
      next.focus({ preventScroll: true });
    });
    everything.textContent = "Show all";
    const relabel = () => {
      next.textContent = closed() ? "Next step" : "Start again";
      everything.hidden = !closed();
    };
    root.addEventListener("toggle", relabel, true);
    relabel();
    root.append(bar);
  }

  function chooseReply(form) {
    const text = (form.querySelector("input[type=text], input:checked")?.value ?? "").trim().replace("−", "-");
    const when = (name) => form.querySelector(`[data-when=${name}]`);
    if (!text) return when("blank");
    const number = Number(text);
    if (!Number.isFinite(number)) return when("unreadable");
    const distance = (reply) => Math.abs(number - Number(reply.dataset.value));
    const near = all(form, "[data-value]").filter((reply) => distance(reply) <= Number(reply.dataset.margin));
    return near.find((reply) => "right" in reply.dataset)
      ?? near.sort((a, b) => distance(a) - distance(b))[0]
      ?? when("wrong");
  }

  function startAnswer(form) {
    const showOnly = (chosen) => all(form, ".tk-reply").forEach((reply) => { reply.hidden = reply !== chosen; });
    form.addEventListener("input", () => showOnly(null));
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      showOnly(chooseReply(form));
    });
  }

  function start() {
    all(document, "[data-tk-frames]").forEach(startExplorer);
    all(document, ".tk-derivation").forEach(startDerivation);
    all(document, ".tk-answer").forEach(startAnswer);
    // What may scroll sideways must be within reach of the keyboard.
    all(document, ".tk-maths, .tk-card pre, [style^=overflow-x]").forEach((box) => { box.tabIndex = 0; });
    // Arrow keys in a control must not also turn the page or the slide.
    all(document, ".tk-card").forEach((card) => card.addEventListener("keydown", (event) => {
      if (event.target.matches("input, select, .tk-maths") && event.key.startsWith("Arrow")) event.stopPropagation();
    }));
  }

  // A closed <details> prints nothing, so derivations unfold for the printer.
  let unfolded = [];
  addEventListener("beforeprint", () => {
    unfolded = all(document, ".tk-step:not([open])");
    unfolded.forEach((step) => { step.open = true; });
  });
  addEventListener("afterprint", () => unfolded.forEach((step) => { step.open = false; }));

  window.teachkit = { addFrames: (key, file) => arrivals.get(key)?.(file) };
  if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", start);
  else start();
})();
