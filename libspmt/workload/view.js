// The sweep: speedup against grain, and against conflict rate.

const curves = data.curves;
const grains = curves[0].points.map(([grain]) => grain);
const times = (value) => `${value.toFixed(2)}\u00d7`;
const rateName = (curve) => `${curve.conflict_percent}% conflicts`;
const point = (x, [, speedup, margin]) => [x, speedup, speedup - margin, speedup + margin];
const speedupAxis = { title: "speedup", format: times };

heading(`Sweep of ${new URLSearchParams(`name=${data.name}`).get("name")}`,
  data.simulated ? "Simulated: all times are virtual."
    : "Each point is a ratio of total times over alternating runs; its bar is the 90% interval.",
  tiles(curves.map((curve) => [`break-even grain, ${rateName(curve)}`,
    curve.break_even_ns ? format.time(curve.break_even_ns) : "none"])));

section("By grain", "", plot({
  series: curves.map((curve) =>
    ({ name: rateName(curve), points: curve.points.map((at) => point(at[0], at)) })),
  x: { title: "grain", log: true, ticks: grains, format: format.time },
  y: speedupAxis,
  level: 1,
}));

section("By conflict rate", "", plot({
  series: grains.map((grain, i) => ({
    name: format.time(grain),
    points: curves.map((curve) => point(curve.conflict_percent / 100, curve.points[i])),
  })).filter((_, i) => i % 2 === 0),
  x: { title: "calls that depend on the one before", format: format.percent },
  y: speedupAxis,
  level: 1,
}));

section("Speedups", "", table([
  { title: "Grain", value: (i) => grains[i], format: format.time },
  ...curves.map((curve) => ({ title: rateName(curve), value: (i) => curve.points[i][1], format: times })),
], grains.map((_, i) => i)));
