// Line plots, as SVG.

function shape(tag, attributes, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

// About `count` round numbers from `low` to `high`; `binary` makes the step a power of two.
function ticks(low, high, count, binary = false) {
  const rough = (high - low) / count;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = binary ? 2 ** Math.ceil(Math.log2(rough))
    : decade * [1, 2, 5, 10].find((factor) => factor * decade >= rough);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

// Maps values onto the pixels `from` to `to`. A linear axis always shows zero.
function scale(axis, values, from, to) {
  const warp = axis.log ? Math.log10 : (value) => value;
  const warped = values.map(warp).filter(Number.isFinite);
  const low = warped.reduce((a, b) => Math.min(a, b), axis.log ? warped[0] ?? 0 : 0);
  const top = warped.reduce((a, b) => Math.max(a, b), low);
  const high = top > low ? top + (top - low) / 30 : low + 1;
  const decades = () => ticks(low, high, Math.min(high - low, 8)).map((power) => 10 ** power);
  return {
    place: (value) => from + ((to - from) * (Math.max(warp(value), low) - low)) / (high - low),
    ticks: axis.ticks ?? (axis.log ? decades() : ticks(low, high, 7, axis.format === format.bytes)),
    format: axis.format ?? format.number,
  };
}

// Each of `series` is {name, points: [[x, y], ...]}; a point may add an interval, [x, y, low, high].
// An axis is {title, format, log, ticks}, all optional. `level` draws a line across at that y.
function plot({ series, x = {}, y = {}, level, height = 320 }) {
  const [width, left, bottom] = [900, 84, height - 42];
  const points = series.flatMap((line) => line.points);
  const across = scale(x, points.map((point) => point[0]), left, width - 24);
  const up = scale(y, [...points.flatMap((point) => point.slice(1)), level], bottom, 10);
  const colour = (i) => `var(--series-${i % 6})`;
  const label = (attributes, text) => shape("text", { "text-anchor": "middle", ...attributes }, text);
  const rule = (kind, value) =>
    shape("line", { class: kind, x1: left, x2: width, y1: up.place(value), y2: up.place(value) });

  function mark([at, value, low = value, high = value]) {
    const cx = across.place(at);
    return [shape("circle", { cx, cy: up.place(value), r: 2.5 }),
      shape("line", { x1: cx, x2: cx, y1: up.place(low), y2: up.place(high) })];
  }

  function curve(line, i) {
    const path = line.points.map((point) => `${across.place(point[0])},${up.place(point[1])}`);
    const dashes = i >= 6 ? "6 3" : undefined;
    return shape("g", { style: `stroke: ${colour(i)}; fill: ${colour(i)}` },
      shape("polyline",
        { points: path.join(" "), fill: "none", "stroke-width": 1.8, "stroke-dasharray": dashes }),
      line.points.length <= 40 ? line.points.map(mark) : []);
  }

  const picture = shape("svg",
    { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": `${y.title} by ${x.title}` },
    up.ticks.map((tick) => [rule("grid", tick),
      label({ x: left - 6, y: up.place(tick) + 4, "text-anchor": "end" }, up.format(tick))]),
    across.ticks.map((tick) => label({ x: across.place(tick), y: bottom + 17 }, across.format(tick))),
    label({ x: (left + width) / 2, y: height - 5 }, x.title),
    label({ transform: `translate(12 ${bottom / 2}) rotate(-90)` }, y.title),
    level === undefined ? null : rule("level", level),
    series.map(curve));

  function nearestValues(event) {
    const box = picture.getBoundingClientRect();
    const pointer = ((event.clientX - box.left) * width) / box.width;
    const distance = (point) => Math.abs(across.place(point[0]) - pointer);
    return series.filter((line) => line.points.length).map((line) => {
      const [at, value] = line.points.reduce((a, b) => (distance(b) < distance(a) ? b : a));
      return `${line.name}: ${up.format(value)} at ${across.format(at)}`;
    }).join("\n");
  }

  return element("figure", {}, legend(series.map((line, i) => [line.name, colour(i)])),
    explain(picture, nearestValues));
}
