// Shows the values of a panel under the pointer, a finger or the arrow keys.
const MOST_ROWS = 8;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

// Three digits, or more where the axis is narrow beside its values.
function reading(axis, value) {
  if (axis.categories.length) return axis.categories.at(-1 - Math.round(value));
  const size = Math.abs(value) / (axis.log ? Math.abs(value) : axis.high - axis.low);
  return size < 1e-7 ? "0" : numeral(value, Math.min(7, 3 + Math.max(0, Math.floor(Math.log10(size) + 0.5))));
}

// The page holds a heat map only as 256 shades, so its values are rounded to what a shade can tell.
function shadeReading({ low, high, log }, shade) {
  if (shade === 0 || shade === 255) return shade ? `${numeral(high, 3)} or more` : `${numeral(low, 3)} or less`;
  const valueAt = (at) => (log ? low * (high / low) ** (at / 255) : low + ((high - low) * at) / 255);
  const unit = 10 ** Math.round(Math.log10(valueAt(shade + 0.5) - valueAt(shade - 0.5)));
  return `about ${numeral(Math.round(valueAt(shade) / unit) * unit, 7)}`;
}

// What can be read off a mark. Spots with the same `key` are read together; the texts are made on demand.
function spotsOf(mark, panel) {
  const { x, y, kind } = mark;
  const [sideways, upwards] = [(value) => reading(panel.x, value), (value) => reading(panel.y, value)];
  const list = (length, spot) => Array.from({ length }, (_, i) => ({ mark, ...spot(i) }));
  const along = (i, value) => ({ key: x[i], heading: () => [[panel.x.label, sideways(x[i])]], value });
  const inRow = (row, length) =>
    ({ key: Math.round(row), heading: () => [[upwards(row), ""]], value: () => sideways(length) });
  if (kind === "rule") return [];
  if (kind === "cells")
    return list(mark.z.length, (n) => {
      const [across, up] = [x[Math.floor(n / y.length)], y[n % y.length]];
      const heading = () => [[panel.x.label, sideways(across)], [panel.y.label, upwards(up)]];
      return { x: across, y: up, heading, value: () => shadeReading(panel.z, mark.z[n]) };
    });
  if (kind === "boxes")
    return list(x.length / 2, (i) => {
      const [from, to, row] = [x[2 * i], x[2 * i + 1], (y[2 * i] + y[2 * i + 1]) / 2];
      return { x: to, y: row, ...inRow(row, to - from) };
    });
  if (kind === "columns")
    return list(x.length / 2 - 1, (i) => {
      const [from, to, top] = [x[2 * i + 1], x[2 * i + 2], y[2 * i + 1]];
      const heading = () => [[panel.x.label, `${sideways(from)} to ${sideways(to)}`]];
      return { x: (from + to) / 2, y: top, key: `${from} ${to}`, heading, value: () => upwards(top) };
    });
  if (kind === "area")
    return list(x.length / 2, (i) => {
      const [low, high] = [y[i], y.at(-1 - i)];
      return { x: x[i], y: (low + high) / 2, ...along(i, () => `${upwards(low)} to ${upwards(high)}`) };
    });
  const inBars = panel.y.categories.length > 0;
  return list(x.length, (i) =>
    ({ x: x[i], y: y[i], name: mark.names?.[i], ...(inBars ? inRow(y[i], x[i]) : along(i, () => upwards(y[i]))) }));
}

const least = (items, cost) => items.reduce((best, item) => (!best || cost(item) < cost(best) ? item : best), null);

// The chosen spot, and of each other labelled series the nearest spot that shares its key, in the order of drawing.
function companions(chosen, spots) {
  const series = new Map();
  for (const spot of spots) {
    if (spot !== chosen && (chosen.key === undefined || spot.key !== chosen.key || !spot.mark.label)) continue;
    const name = `${spot.mark.kind} ${spot.mark.label}`;
    if (spot === chosen || !series.has(name) || Math.abs(spot.py - chosen.py) < Math.abs(series.get(name).py - chosen.py))
      series.set(name, spot);
  }
  return [...series.values()].filter((spot, i) => i < MOST_ROWS || spot === chosen);
}

function withReadout(frame, area, panel, { across, up, left, top, width, height }) {
  const box = element("div", { class: "crm-readout", "aria-live": "polite" });
  const rings = shape("g", { fill: "none", stroke: "currentColor", "stroke-width": 1.5 });
  const inBars = panel.y.categories.length > 0;
  let [known, chosen] = [null, null];
  const spots = () =>
    (known ??= panel.marks
      .flatMap((mark) => spotsOf(mark, panel))
      .map((spot) => Object.assign(spot, { px: across(spot.x), py: up(spot.y) }))
      .filter(({ px, py }) => px > -1 && px < width + 1 && py > -1 && py < height + 1));

  function choose(spot) {
    if (spot === chosen) return;
    chosen = spot;
    const shown = spot ? companions(spot, spots()) : [];
    rings.replaceChildren(...shown.map(({ px, py }) => shape("circle", { cx: px, cy: py, r: 5 })));
    if (!spot) return box.replaceChildren();
    const row = (name, value, ...key) => element("div", {}, ...key, `${name} `, element("b", {}, value));
    const quantity = (spot.mark.kind === "cells" ? panel.z : inBars ? panel.x : panel.y).label;
    const isNamed = (each) => each.name || each.mark.label;
    const rows = shown.map((each) =>
      isNamed(each) ? row(isNamed(each), each.value(), drawKey(each.mark)) : row(quantity, each.value()));
    if (shown.every(isNamed)) rows.unshift(row(quantity, ""));
    box.replaceChildren(...spot.heading().map((texts) => row(...texts)), ...rows);
    // Beside the rings if there is room, and otherwise above them, clear of a finger.
    const [x, y, room] = [left + spot.px, top + spot.py, left + width + 10 - box.offsetWidth];
    const beside = [x + 14, x - 14 - box.offsetWidth].find((edge) => edge >= 0 && edge <= room);
    const headroom = frame.getBoundingClientRect().top - frame.closest(".crm-explorer").getBoundingClientRect().top;
    const clear = Math.max(top + Math.min(...shown.map(({ py }) => py)) - 14 - box.offsetHeight, -headroom);
    box.style.left = `${beside ?? room / 2}px`;
    box.style.top = `${beside === undefined ? clear : Math.max(0, Math.min(y, top + height - box.offsetHeight))}px`;
  }

  function point(event) {
    const corner = frame.getBoundingClientRect();
    const [x, y] = [event.clientX - corner.left - left, event.clientY - corner.top - top];
    const stretch = inBars ? 0.05 : panel.z ? 1 : 4; // bars are picked by row, and curves mostly from left to right
    choose(least(spots(), ({ px, py }) => Math.hypot(stretch * (px - x), py - y)));
  }

  function press(event) {
    if (event.key === "Escape") choose(null);
    if (!(event.key in ARROWS)) return;
    event.preventDefault();
    if (!chosen) return choose(spots()[0] ?? null);
    const [dx, dy] = ARROWS[event.key];
    const ahead = ({ px, py }) => dx * (px - chosen.px) + dy * (py - chosen.py);
    const aside = ({ px, py }) => Math.abs(dy * (px - chosen.px) + dx * (py - chosen.py));
    const cost = (spot) => (dx && !panel.z ? ahead(spot) + aside(spot) / 1000 : ahead(spot) + 20 * aside(spot));
    choose(least(spots().filter((spot) => ahead(spot) >= 3), cost) ?? chosen);
  }

  const name = [panel.title, panel.z?.label, panel.y.label, panel.x.label].filter(Boolean).join("; ");
  fill(frame, { class: "crm-plot", tabindex: 0, role: "img", "aria-label": `${name}. The arrow keys read its values.` }, []);
  frame.dataset.lmSuppressShortcuts = true;
  frame.addEventListener("pointermove", point);
  frame.addEventListener("pointerdown", point);
  frame.addEventListener("pointerleave", (event) => event.pointerType === "touch" || choose(null));
  for (const ending of ["pointercancel", "blur"]) frame.addEventListener(ending, () => choose(null));
  frame.addEventListener("keydown", press);
  area.append(rings);
  return [element("div", { class: "crm-readout-origin" }, box), frame];
}
