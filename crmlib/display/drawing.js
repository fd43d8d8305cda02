// Draws one panel as SVG. Labels are only ever appended as text nodes, never parsed as HTML.
const CHARACTER_WIDTH = 6.6;
const WIDEST_DIGIT = 8; // in any font that a page is likely to use
const LABEL_PADDING = 4;

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}
const element = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
const shape = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const write = (text, x, y, anchor) => shape("text", { x, y, "text-anchor": anchor, dy: "0.35em" }, text);
const stroke = (x1, y1, x2, y2, opacity) => shape("line", { x1, y1, x2, y2, opacity, stroke: "currentColor" });

function scale(axis, from, to) {
  const stretch = axis.log ? Math.log : Number;
  const [low, high] = [stretch(axis.low), stretch(axis.high)];
  return (value) => from + ((stretch(value) - low) / (high - low)) * (to - from);
}

function roundValues({ low, high, log }, count) {
  const values = [];
  if (log && high / low >= 8) {
    const decades = Math.log10(high / low);
    const factors = 3 * decades <= count + 2 ? [1, 2, 5] : decades < 2 ? [1, 3] : [1];
    const stride = Math.ceil(decades / count);
    for (let power = Math.floor(Math.log10(low)); power <= Math.log10(high) + 1e-9; power += stride)
      values.push(...factors.map((factor) => factor * 10 ** power));
    return values.filter((value) => value >= low * (1 - 1e-9) && value <= high * (1 + 1e-9));
  }
  const rough = (high - low) / count;
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = unit * [1, 2, 5, 10].find((factor) => factor * unit >= 0.75 * rough);
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, i) => (first + i) * step);
}

function numeral(value, digits) {
  const extreme = value !== 0 && (Math.abs(value) >= 1e7 || Math.abs(value) < 1e-4);
  const format = { maximumSignificantDigits: digits, notation: extreme ? "scientific" : "standard" };
  return (value + 0).toLocaleString("en-GB", format).toLowerCase().replaceAll("-", "−");
}

function ticks(axis, count) {
  if (axis.categories.length) return axis.categories.map((text, i) => [axis.categories.length - 1 - i, text]);
  return roundValues(axis, Math.max(count, 3)).map((value) => [value, numeral(value, 8)]);
}

function wrap(text, characters) {
  const lines = [];
  for (const word of text.split(" ")) {
    if (lines.length && lines.at(-1).length + word.length < characters) lines.push(`${lines.pop()} ${word}`);
    else lines.push(word);
  }
  return lines;
}

function bitmap(width, height, palette, shadeAt) {
  const canvas = element("canvas", { width, height });
  const pixels = new ImageData(width, height);
  const [colours, target] = [new Uint32Array(palette.buffer), new Uint32Array(pixels.data.buffer)];
  for (let row = 0; row < height; row++)
    for (let column = 0; column < width; column++)
      target[row * width + column] = colours[Math.round(shadeAt(column, row))] ?? 0;
  canvas.getContext("2d").putImageData(pixels, 0, 0);
  return shape("image", { width, height, href: canvas.toDataURL() });
}

// For each pixel, the node before it and its share of the way to the next; NaN beyond the nodes.
function locate(nodes, pixels) {
  return Array.from({ length: pixels }, (_, pixel) => {
    const i = nodes.findIndex((node, k) => (node - pixel - 0.5) * (nodes[k + 1] - pixel - 0.5) <= 0);
    return [i, (pixel + 0.5 - nodes[i]) / (nodes[i + 1] - nodes[i])];
  });
}

function drawCells(x, y, shades, palette, width, height) {
  const [columns, rows] = [locate(x, width), locate(y, height)];
  return bitmap(width, height, palette, (column, row) => {
    const [[i, s], [j, t]] = [columns[column], rows[row]];
    const along = (k) => (1 - t) * shades[k * y.length + j] + t * shades[k * y.length + j + 1];
    return (1 - s) * along(i) + s * along(i + 1);
  });
}

function drawMark(mark, x, y, width, height) {
  const colour = mark.colour === "ink" ? "currentColor" : mark.colour;
  const pen = { stroke: colour, fill: "none", "stroke-dasharray": mark.dashed ? "6 4" : "none" };
  const points = x.map((across, i) => `${across.toFixed(1)},${y[i]?.toFixed(1)}`).join(" ");
  if (mark.kind === "line")
    return shape("polyline", { ...pen, points, "stroke-width": 2, "stroke-linejoin": "round" });
  if (["area", "columns"].includes(mark.kind)) return shape("polygon", { points, fill: colour, "fill-opacity": 0.4 });
  if (mark.kind === "rule")
    return shape("path", { ...pen, "stroke-width": 1.5, d: x.length ? `M${x[0]},0V${height}` : `M0,${y[0]}H${width}` });
  const group = shape("g", { fill: colour });
  x.forEach((across, i) => {
    if (mark.kind === "points") group.append(shape("circle", { cx: across, cy: y[i], r: x.length > 100 ? 2 : 4.5 }));
    else if (i % 2) group.append(shape("path", { d: `M${x[i - 1]},${y[i - 1]}H${across}V${y[i]}H${x[i - 1]}Z` }));
    if (!mark.names) return;
    const leftwards = across + 8 + mark.names[i].length * CHARACTER_WIDTH > width;
    const level = y[i] < 18 ? y[i] + 10 : y[i] - 9;
    group.append(write(mark.names[i], across + (leftwards ? -7 : 7), level, leftwards ? "end" : "start"));
  });
  return group;
}

function drawKey(mark, key = shape("svg", { width: 22, height: 12, "aria-hidden": true })) {
  const samples = { line: [[0, 22], [6, 6]], rule: [[], [6]], points: [[11], [6]], boxes: [[4, 18], [0, 12]] };
  const [x, y] = samples[mark.kind] ?? [[4, 18, 18, 4], [0, 0, 12, 12]];
  return fill(key, {}, [drawMark({ ...mark, names: null }, x, y, 22, 12)]);
}

// Writes labels where labels.py found room, if they fit it in the page's font, and returns their marks.
function drawLabels({ marks, layouts }, area, width, height, gauge) {
  const [, , places = []] = layouts.findLast((least) => least[0] <= width && least[1] <= height) ?? [];
  return places.flatMap(([number, left, right, level, lean]) => {
    const mark = marks[number];
    const spare = (right - left) * width - gauge.measureText(mark.label).width;
    if (spare < 0) return [];
    const middle = ((left + right) / 2) * width + lean * Math.max(0, spare / 2 - LABEL_PADDING);
    const label = fill(write(mark.label, middle, (1 - level) * height, "middle"), { class: "crm-label" }, []);
    if (mark.colour !== "ink") label.style.setProperty("--crm-line", mark.colour);
    area.append(label);
    return [mark];
  });
}

// A screen reader is told every label; the eye, only those that are not written in the plot.
function drawLegend(marks, written) {
  const entries = new Map();
  for (const mark of marks.filter((mark) => mark.label)) {
    const entry = entries.get(mark.label) ?? { seen: false };
    entry.key = drawKey(mark, entry.key);
    entry.seen ||= !written.some(({ label, colour }) => label === mark.label && colour === mark.colour);
    entries.set(mark.label, entry);
  }
  const spans = [...entries].map(([label, { key, seen }]) => element("span", seen ? {} : { class: "crm-unseen" }, key, label));
  return element("div", { class: "crm-legend" }, ...spans);
}

// A strip of ticks under something `width` wide, then its label, which may wrap.
function drawRuler(axis, left, width, outerWidth, above = 0) {
  const [place, strip] = [scale(axis, left, left + width), shape("svg", { width: outerWidth, height: above + 21 })];
  for (const [value, text] of ticks(axis, width / 80)) {
    const atEdge = place(value) + (text.length * WIDEST_DIGIT) / 2 > outerWidth;
    const label = atEdge ? write(text, outerWidth, above + 13, "end") : write(text, place(value), above + 13, "middle");
    strip.append(stroke(place(value), above, place(value), above + 4, 0.7), label);
  }
  const style = `text-align:center;margin-left:${Math.min(left, 50)}px`;
  return [strip, element("div", { class: "crm-axis-label", style }, axis.label)];
}

function drawPanel(panel, bytes, outerWidth, tall, gauge) {
  const floats = (number) => [...new Float32Array(bytes(number).buffer)];
  const rows = ticks(panel.y, 5).map(([value, text]) => [value, wrap(text, (0.36 * outerWidth) / CHARACTER_WIDTH)]);
  const longest = Math.max(4, ...rows.flatMap(([, lines]) => lines.map((line) => line.length)));
  const rowHeight = Math.max(38, ...rows.map(([, lines]) => 13 * lines.length + 6));
  const [left, top] = [Math.round(10 + longest * CHARACTER_WIDTH), 8];
  const width = outerWidth - left - 10;
  const height = panel.y.categories.length * rowHeight || tall;
  const [across, up] = [scale(panel.x, 0, width), scale(panel.y, height, 0)];

  const area = shape("svg", { x: left, y: top, width, height }); // nested, so that it clips
  const frame = shape("svg", { width: outerWidth, height: top + height + 1, overflow: "visible" }, area);
  const faintness = (value) => (value === 0 ? 0.5 : 0.12);
  for (const [value] of ticks(panel.x, width / 80))
    area.append(stroke(across(value), 0, across(value), height, faintness(value)));
  for (const [value, lines] of rows) {
    if (!panel.y.categories.length) area.append(stroke(0, up(value), width, up(value), faintness(value)));
    const first = top + up(value) - 6.5 * (lines.length - 1);
    frame.append(...lines.map((line, i) => write(line, left - 6, first + 13 * i, "end")));
  }
  const marks = panel.marks.map((mark) => ({ ...mark, x: floats(mark.x), y: floats(mark.y), z: mark.z && bytes(mark.z) }));
  for (const mark of marks) {
    const [x, y] = [mark.x.map(across), mark.y.map(up)];
    if (mark.kind === "cells") area.append(drawCells(x, y, mark.z, bytes(panel.palette), width, height));
    else area.append(drawMark(mark, x, y, width, height));
  }
  const written = drawLabels(panel, area, width, height, gauge);
  frame.append(stroke(left, top, left, top + height, 0.7), stroke(left, top + height, left + width, top + height, 0.7));

  const title = element("div", { class: "crm-title" }, panel.title);
  const upLabel = element("div", { class: "crm-axis-label" }, panel.y.label && `↑ ${panel.y.label}`);
  const plot = withReadout(frame, area, { ...panel, marks }, { across, up, left, top, width, height });
  const parts = [title, drawLegend(panel.marks, written), upLabel, ...plot, ...drawRuler(panel.x, left, width, outerWidth)];
  if (panel.z) {
    const [strip, label] = drawRuler(panel.z, left, width, outerWidth, 20);
    const bar = bitmap(width, 12, bytes(panel.palette), (column) => (255 * column) / (width - 1));
    strip.append(fill(bar, { x: left, y: 8 }, []));
    parts.push(strip, label);
  }
  return element("div", panel.z ? { "data-colours": panel.z.colour_map } : {}, ...parts);
}
