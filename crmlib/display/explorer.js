// Replaces each explorer's still image by its controls and panels. Runs after drawing.js and readout.js.
const PANEL_GAP = 12;
const PLAY_MS = { whole: 6000, shortestStep: 60, longestStep: 600, calmStep: 1500 };

// Runs a slider to its end, only ever at the reader's request, and in slow steps for one who wants less motion.
function makePlayButton(input, update) {
  const button = element("button", { type: "button", class: "crm-play" }, "Play");
  let timer = null;
  const pause = () => {
    clearInterval(timer);
    [timer, button.textContent] = [null, "Play"];
  };
  const step = () => {
    input.value = input.value === input.max ? 0 : +input.value + 1;
    if (input.value === input.max || !input.isConnected) pause();
    update(timer !== null);
  };
  button.addEventListener("click", () => {
    if (timer !== null) return pause();
    const brisk = Math.min(PLAY_MS.longestStep, Math.max(PLAY_MS.shortestStep, PLAY_MS.whole / input.max));
    timer = setInterval(step, matchMedia("(prefers-reduced-motion: reduce)").matches ? PLAY_MS.calmStep : brisk);
    button.textContent = "Pause";
    step();
  });
  input.addEventListener("input", pause);
  button.dataset.lmSuppressShortcuts = true;
  return button;
}

function makeControl(control, redraw) {
  const isSlider = control.kind === "slider";
  const input = isSlider
    ? element("input", { type: "range", min: 0, max: control.texts.length - 1, step: 1 })
    : element("select", {}, ...control.texts.map((text, value) => element("option", { value }, text)));
  const reading = element("b", { "aria-hidden": true });
  const describe = () => {
    if (!isSlider) return;
    reading.textContent = control.texts[input.value].replace(/^-/, "−");
    input.setAttribute("aria-valuetext", reading.textContent);
  };
  input.value = control.start;
  input.dataset.lmSuppressShortcuts = true; // or JupyterLab takes the arrow keys for itself
  const update = (playing) => {
    describe();
    redraw(playing);
  };
  input.addEventListener("input", () => update(false));
  describe();
  const row = element("div", {}, element("label", {}, `${control.label}: `, reading, input));
  if (control.play) row.append(makePlayButton(input, update));
  return { input, row };
}

// JupyterLite would take the arrow keys from a widget, unless the very element in focus forbids it.
function keepKeys(widgets) {
  if (!widgets || widgets.dataset.lmSuppressShortcuts) return;
  widgets.dataset.lmSuppressShortcuts = true;
  widgets.addEventListener("focusin", (event) => (event.target.dataset.lmSuppressShortcuts = true));
}

function mount(root) {
  const content = JSON.parse(root.dataset.content);
  const bytes = (number) => Uint8Array.from(atob(content.arrays[number]), (letter) => letter.charCodeAt(0));
  const panels = element("div", { class: "crm-panels", role: "group", "aria-label": content.alt });
  const caption = element("div", { class: "crm-caption" });
  const controls = content.controls.map((control) => makeControl(control, redraw));
  // A legend that only some settings need keeps its row at all of them, so that the plot stays put.
  const needsKey = ({ label, kind }) => label && !["line", "rule"].includes(kind);
  const keyed = content.frames[0].panels.map((_, i) => content.frames.some((each) => each.panels[i].marks.some(needsKey)));
  const gauge = element("canvas", {}).getContext("2d"); // measures labels in the page's font
  let width = 0;

  function redraw(playing) {
    const number = controls.reduce((sum, { input }, i) => sum * content.controls[i].texts.length + +input.value, 0);
    const frame = content.frames[number];
    const columns = frame.panels.length % 2 === 0 && width >= 520 ? 2 : 1;
    const each = Math.floor((width - PANEL_GAP * (columns - 1)) / columns);
    const tall = frame.panels.length > 2 ? 170 : Math.round(Math.min(300, Math.max(210, 0.62 * each)));
    panels.style.gridTemplateColumns = `repeat(${columns}, 1fr)`;
    panels.replaceChildren(...frame.panels.map((panel) => drawPanel(panel, bytes, each, tall, gauge)));
    keyed.forEach((isKeyed, i) => panels.children[i].classList.toggle("crm-keyed", isKeyed));
    caption.ariaLive = playing ? "off" : "polite";
    caption.textContent = frame.caption.replaceAll(" ± ", "\u00a0±\u00a0");
  }

  const bar = element("div", { class: "crm-controls" }, ...controls.map(({ row }) => row));
  root.replaceChildren(bar, panels, caption);
  root.removeAttribute("data-content");
  keepKeys(root.closest(".crm-live, .crm-dashboard"));
  const fit = () => {
    const available = Math.max(panels.clientWidth, 200); // a folded explorer has no width yet
    if (available === width) return;
    width = available;
    gauge.font = `12px ${getComputedStyle(panels).fontFamily}`;
    redraw();
  };
  fit();
  new ResizeObserver(() => requestAnimationFrame(fit)).observe(panels);
}

document.querySelectorAll(".crm-explorer[data-content]").forEach(mount);
