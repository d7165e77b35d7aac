// The speculation report: totals, a timeline for each core, and the sites by gain and by loss.

const totals = data.statistics;
const sites = totals.sites ?? [];
const words = (name) => name.replaceAll("_", " ");
const gain = (site) => site.committed_ns - site.parent_ns;
const loss = (site) => site.wasted_ns + site.parent_ns;

const kinds = {
  running: ["parent running", "--series-0"],
  joining: ["parent joining", "--series-4"],
  committed: ["child, committed", "--good"],
  aborted: ["child, aborted", "--bad"],
};

// One lane for each thread, parents first. A bar is {start, length, kind, text()}.
function lanesOf(spans) {
  const parents = [];
  const workers = Array.from({ length: totals.workers }, () => []);
  for (const [parent, start, length, joinStart, joinLength, worker, site, fate, stop] of spans) {
    parents[parent] ??= [];
    if (site === undefined) {
      parents[parent].push({ start, length, kind: "running", text: () => "running the program" });
      continue;
    }
    const text = () => `${sites[site].name}\n${words(data.fates[fate])}; ` +
      `stop: ${words(data.stops[stop])}`;
    if (start >= 0) workers[worker].push({ start, length, kind: fate ? "aborted" : "committed", text });
    if (joinStart >= 0)
      parents[parent].push({ start: joinStart, length: joinLength, kind: "joining", text });
  }
  const named = (role) => (bars, number) => ({ name: `${role} ${number}`, bars });
  return [...parents.map(named("parent")).filter(Boolean), ...workers.map(named("worker"))];
}

function timeline(lanes) {
  const [left, top] = [84, 22];
  const laneHeight = Math.max(14, Math.min(34, Math.floor(480 / lanes.length)));
  const height = top + lanes.length * laneHeight;
  const bars = lanes.flatMap((lane) => lane.bars);
  const first = bars.reduce((least, bar) => Math.min(least, bar.start), Infinity);
  const last = bars.reduce((most, bar) => Math.max(most, bar.start + bar.length), first + 1);
  const canvas = element("canvas", { style: `width: 100%; height: ${height}px; cursor: grab` });
  const pen = canvas.getContext("2d");
  const colour = (name) => getComputedStyle(page).getPropertyValue(name);
  const width = () => Math.max(canvas.clientWidth - left, 1);
  let [from, to] = [first, last];
  const place = (time) => ((time - from) * width()) / (to - from);
  const timeAt = (x) => from + ((x - left) * (to - from)) / width();

  // Each column of pixels is shaded by the share of its time that the bars cover, so that many
  // short ones look no busier than they are.
  function drawBars(lane, kind, y) {
    const cover = new Float32Array(width());
    for (const bar of lane.bars) {
      if (bar.kind !== kind) continue;
      const start = Math.max(place(bar.start), 0);
      const end = Math.min(place(bar.start + bar.length), cover.length);
      const visibleEnd = end - start > 6 ? end - 1 : end;
      for (let x = Math.floor(start); x < visibleEnd; x++)
        cover[x] += Math.min(visibleEnd, x + 1) - Math.max(start, x);
    }
    pen.fillStyle = colour(kinds[kind][1]);
    cover.forEach((share, x) => {
      pen.globalAlpha = Math.min(share, 1);
      if (share) pen.fillRect(left + x, y + 1, 1, laneHeight - 2);
    });
    pen.globalAlpha = 1;
  }

  function drawAxis() {
    const marks = ticks(from, to, Math.max(width() / 130, 2));
    const digits = Math.max(0, -Math.floor(Math.log10((marks[1] - marks[0] || to - from) / 1e6)));
    for (const mark of marks) {
      pen.fillRect(left + place(mark), 4, 1, top - 4);
      pen.fillText(`${(mark / 1e6).toFixed(digits)} ms`, left + place(mark) + 4, 10);
    }
  }

  function draw() {
    canvas.width = canvas.clientWidth * devicePixelRatio;
    canvas.height = height * devicePixelRatio;
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = "12px system-ui, sans-serif";
    pen.textBaseline = "middle";
    pen.fillStyle = colour("--faint");
    drawAxis();
    lanes.forEach((lane, i) => {
      const y = top + i * laneHeight;
      pen.fillStyle = colour("--faint");
      pen.fillText(lane.name, 0, y + laneHeight / 2);
      pen.fillStyle = colour("--panel");
      pen.fillRect(left, y + 1, width(), laneHeight - 2);
      for (const kind in kinds) drawBars(lane, kind, y);
    });
  }

  function show(start, length) {
    from = Math.max(first, Math.min(start, last - length));
    to = from + length;
    draw();
  }

  function zoom(factor, around = (from + to) / 2) {
    const length = Math.min(Math.max((to - from) * factor, 200), last - first);
    show(around - ((around - from) * length) / (to - from), length);
  }

  function describe(event) {
    const lane = lanes[Math.floor((event.offsetY - top) / laneHeight)];
    const [early, late] = [timeAt(event.offsetX - 1), timeAt(event.offsetX + 1)];
    const under = lane?.bars.filter((bar) => bar.start <= late && bar.start + bar.length >= early);
    const bar = under?.find((other) => other.kind !== "running") ?? under?.[0];
    return bar && `${bar.text()}\n${kinds[bar.kind][0]}: ${format.time(bar.length)}`;
  }

  fill(canvas, {
    wheel: (event) => {
      event.preventDefault();
      zoom(event.deltaY > 0 ? 1.3 : 1 / 1.3, timeAt(event.offsetX));
    },
    pointermove: (event) => event.buttons && show(timeAt(left - event.movementX), to - from),
  }, []);
  new ResizeObserver(draw).observe(canvas);
  const button = (text, factor) => [element("button", { click: () => zoom(factor) }, text), " "];
  return element("figure", {},
    legend(Object.values(kinds).map(([label, name]) => [label, `var(${name})`])),
    explain(canvas, describe),
    button("Zoom in", 1 / 4), button("Zoom out", 4), button("Whole run", Infinity));
}

function ranked(counts) {
  return Object.entries(counts).filter(([, count]) => count).sort((a, b) => b[1] - a[1]);
}

function commonest(counts) {
  return ranked(counts).slice(0, 3)
    .map(([cause, count]) => `${words(cause)} ${format.count(count)}`).join("\n");
}

function abortCauses({ aborts_by_cause: { misspeculated, ...others }, conflicts, mispredictions }) {
  return { conflict: conflicts, misprediction: mispredictions, ...others };
}

function culprits(site) {
  return [...site.conflicts_at].sort((a, b) => b.count - a.count)
    .map(({ name, count }) => `${name} (${format.count(count)})`).join("\n");
}

const siteColumn = { title: "Site", value: (site) => site.name };
const counted = (title, key) => ({ title, value: (site) => site[key], format: format.count });
const timed = (title, value, bar) => ({ title, value, format: format.time, bar });

function siteSection(title, explanation, columns, rows) {
  if (rows.length)
    section(title, explanation, table([siteColumn, ...columns], rows, { sortBy: 1, limit: 10 }));
}

function causeSection(title, explanation, counts) {
  const columns = [{ title: "Cause", value: ([cause]) => words(cause) },
    { title: "Children", value: ([, count]) => count, format: format.count, bar: "var(--series-0)" }];
  if (ranked(counts).length) section(title, explanation, table(columns, ranked(counts)));
}

heading(data.title,
  `Speculation with ${totals.workers} worker${totals.workers === 1 ? "" : "s"}` +
    (totals.simulated ? ". Simulated: all times are virtual." : "."),
  tiles([
    ["forks", format.count(totals.forks)],
    ["committed", format.percent(totals.commits / totals.forks)],
    ["work committed", format.time(totals.committed_ns)],
    ["work wasted", format.time(totals.wasted_ns)],
    ["parents' overhead", format.time(totals.parent_ns)],
  ]),
  note(totals.forks ? "" : "No child was forked."));

if (data.spans?.length) {
  const shed = ` ${format.count(data.spans_shed)} spans shorter than ` +
    `${format.time(data.shortest_span_ns)} are left out here, but counted below.`;
  section("Timeline", "One lane for each thread, and so for each busy core. Scroll to zoom, drag " +
    `to move, and point for details.${data.spans_shed ? shed : ""}`, timeline(lanesOf(data.spans)));
}

siteSection("Sites by gain", "Gain is the children's committed time, less what they cost the parent.", [
  timed("Gain", gain, "var(--good)"),
  counted("Forks", "forks"),
  counted("Commits", "commits"),
  timed("Mean commit", (site) => site.committed_ns / site.commits),
  { title: "Stops", value: (site) => commonest(site.stops_by_cause) },
], sites.filter((site) => gain(site) > 0));

siteSection("Sites by loss", "Loss is the children's wasted time, plus what they cost the parent.", [
  timed("Loss", loss, "var(--bad)"),
  counted("Forks", "forks"),
  counted("Aborts", "aborts"),
  { title: "Causes", value: (site) => commonest(abortCauses(site)) },
  { title: "Conflicts at", value: culprits },
], sites.filter((site) => site.aborts || (site.forks && gain(site) <= 0)));

const predictors = Object.keys(sites[0]?.right_by_predictor ?? {})
  .filter((kind) => sites.some((site) => site.right_by_predictor[kind]));
siteSection("Prediction", "The predictions and guesses that were checked at a join; then how " +
  "each predictor would have done on the call's results.", [
  counted("Checked", "predictions"),
  { title: "Right", value: (site) => site.right_predictions / site.predictions, format: format.percent },
  ...predictors.map((kind) => ({
    title: words(kind),
    value: (site) => site.right_by_predictor[kind] / site.results_seen,
    format: format.percent,
  })),
], sites.filter((site) => site.predictions));

causeSection("Why children stopped", "The work before a stop can still be committed.",
  totals.stops_by_cause);
causeSection("Why children were aborted", "", abortCauses(totals));
