// The page of spmt-heapprof. docs/heapprof.md describes `data`.

const runs = data.runs.filter((run) => run.processes.length);
const largest = (run) => run.processes[0];
const fileName = (path) => path.split("/").pop();
const orDash = (show) => (value) => (value === undefined ? "\u2013" : show(value));
const [count, bytes, figure] = [format.count, format.bytes, format.number].map(orDash);
const column = (title, value, show, bar) => ({ title, value, format: show, bar });
const costs = `${data.counter.unit} ${data.counter.scope}`;
const blue = "var(--series-0)";

const quantities = [
  ["live_bytes", "Live bytes", format.bytes],
  ["mapped_bytes", "Mapped bytes", format.bytes],
  ["resident_bytes", "Resident bytes", format.bytes],
  ["utilisation", "Utilisation", format.percent],
  ["total_fragmentation", "Total fragmentation", format.percent],
  ["mean_fragmentation", "Mean fragmentation", format.percent],
  ["overhead_bytes", "Allocator overhead", format.bytes],
  ["empty_bytes", "Empty space", format.bytes],
  ["mapped_regions", "Mapped regions", format.number],
];
const axes = [
  { key: "seconds", title: "Time", format: (seconds) => format.time(seconds * 1e9) },
  { key: "calls", title: "Heap calls", format: format.count },
];

// A list to pick from, and below it draw(item), redrawn at each pick.
function chooser(label, items, name, draw) {
  const holder = element("div", {}, draw(items[0]));
  const change = (event) =>
    holder.replaceChildren(element("div", {}, draw(items[event.target.selectedIndex])));
  const list = element("select", { change, style: "max-width: 80%; font: inherit" },
    items.map((item) => element("option", {}, name(item))));
  return [items.length > 1 ? element("p", {}, element("label", {}, `${label} `, list)) : null, holder];
}

function part(title, explanation, ...content) {
  return [element("h2", {}, title), note(explanation), content];
}

// Each of `lines` is [name, process, key]. Those that were not measured are left out.
function overTime(axis, title, show, lines) {
  const series = lines.filter(([, process, key]) => process.timeline[key]).map(
    ([name, { timeline }, key]) =>
      ({ name, points: timeline[key].map((value, i) => [timeline[axis.key][i], value])
        .filter(([, value]) => value !== null) }));
  return series.length ? plot({ series, x: axis, y: { title, format: show }, height: 240 }) : null;
}

function compareRuns() {
  const cost = (name) => (run) => run.calls[name].cost?.mean;
  const calls = (name) => (run) => run.calls[name].count;
  const peak = (key) => (run) => largest(run)[key];
  const fullest = (key) => (run) => largest(run).fullest?.[key];
  section("Runs",
    `Costs are mean ${costs}. Sizes are peaks. From utilisation on, the heap is at its fullest.`,
    table([
      column("Run", (run) => run.label),
      column("Time", (run) => run.seconds * 1e9, format.time),
      column("malloc", cost("malloc"), figure), column("free", cost("free"), figure),
      column("brk calls", calls("brk"), count), column("mmap calls", calls("mmap"), count),
      column("Live", peak("peak_live_bytes"), bytes),
      column("Mapped", peak("peak_mapped_bytes"), bytes),
      column("Resident", peak("peak_resident_bytes"), bytes, blue),
      column("Utilisation", fullest("utilisation"), format.percent),
      column("Fragmentation", fullest("total_fragmentation"), format.percent),
      column("Overhead", fullest("overhead_bytes"), bytes),
    ], runs),
    cachePart(),
    part("Over time", ""),
    chooser("Plot against", [...axes].reverse(), (axis) => axis.title, (axis) =>
      quantities.map(([key, title, show]) =>
        overTime(axis, title, show, runs.map((run) => [run.label, largest(run), key])))));
}

function callsPart(run) {
  const rows = Object.entries(run.calls).filter(([, call]) => call.count);
  const cost = (title, key, show) => column(title, ([, call]) => call.cost?.[key], show);
  return part("Calls",
    `Of all processes. Counts are exact. Costs are ${costs}, less the timer's ${figure(run.timer_cost)}; ` +
    "a heap call's cost includes its system calls.",
    table([
      column("Function", ([name]) => name),
      column("Calls", ([, call]) => call.count, count, blue),
      column("Mean size", ([, call]) => call.mean_bytes, bytes),
      cost("Timed", "timed", count), cost("Total", "total", count),
      cost("Mean", "mean", figure), cost("Deviation", "deviation", figure),
      cost("Median", "p50", count), cost("90%", "p90", count), cost("99%", "p99", count),
      cost("99.9%", "p999", count), cost("Longest", "max", count),
    ], rows));
}

// A sampled frame has a module and an address; one of DHAT's has a place.
function frameName({ function: name, module, address, place }, depth) {
  if (place === undefined) return name ?? `${fileName(module)}+0x${address.toString(16)}`;
  return name && depth === 0 ? `${name} (${fileName(place)})` : name ?? (fileName(place) || "?");
}

const stackColumn = column("Stack", (site) => site.stack.map(frameName).join(" \u2190 ") || "All other sites");

function sitesPart(run) {
  return part("Call sites", "Estimated from sampled stacks. Each function was called by the next.",
    table([
      stackColumn,
      column("Allocations", (site) => site.calls, count, blue),
      column("Bytes", (site) => site.bytes, bytes, blue),
    ], run.sites, { limit: 12 }));
}

const whichProcess = (figures) =>
  (figures.process_count > 1 ? ` Of the busiest process: ${figures.command}` : "");

function cachePart() {
  const simulated = data.runs.filter((run) => run.simulated_cache);
  const first = simulated[0]?.simulated_cache;
  const field = (title, key, bar) => column(title, (run) => run.simulated_cache[key], count, bar);
  const missRate = ({ simulated_cache: cache }) => cache.first_level_misses / cache.data_accesses;
  return first && part("Simulated cache misses",
    `By Cachegrind, for the program and its allocator together. First level: ${first.first_level}. ` +
    `Last level: ${first.last_level}.${whichProcess(first)}`,
    table([
      column("Run", (run) => run.label),
      field("Instructions", "instructions"), field("Instruction misses", "instruction_misses"),
      field("Data accesses", "data_accesses"), field("First-level misses", "first_level_misses", blue),
      column("Rate", missRate, format.percent), field("Last-level misses", "last_level_misses", blue),
    ], simulated));
}

function accessesPart(accesses) {
  const perByte = (key) => (site) => (site.bytes ? site[key] / site.bytes : undefined);
  return accesses && part("Accesses to objects",
    `Counted by DHAT, under its own allocator, for the objects of each call site.${whichProcess(accesses)}`,
    tiles([
      ["allocated", bytes(accesses.bytes)], ["read", bytes(accesses.read_bytes)],
      ["written", bytes(accesses.written_bytes)],
      ["from sites that are never read", bytes(accesses.unread_bytes)],
    ]),
    table([
      stackColumn, column("Allocations", (site) => site.calls, count),
      column("Bytes", (site) => site.bytes, bytes),
      column("Read", (site) => site.read_bytes, bytes, blue),
      column("Written", (site) => site.written_bytes, bytes, blue),
      column("Reads per byte", perByte("read_bytes"), figure),
      column("Writes per byte", perByte("written_bytes"), figure),
    ], accesses.sites, { limit: 12 }));
}

function historyPart(process) {
  return part("Over time", "Each point is the highest value since the one before.",
    chooser("Plot against", axes, (axis) => axis.title, (axis) => {
      const of = (title, show, ...lines) =>
        overTime(axis, title, show, lines.map(([name, key]) => [name, process, key]));
      return [
        of("Memory", format.bytes, ["Live", "live_bytes"], ["Mapped by the allocator", "mapped_bytes"],
          ["Resident, of the whole process", "resident_bytes"]),
        of("Mapped but not requested", format.bytes, ["Overhead: headers and rounding", "overhead_bytes"],
          ["Empty, between objects", "empty_bytes"], ["Trailing, after the last", "trailing_bytes"]),
        of("Share", format.percent, ["Utilisation", "utilisation"],
          ["Total fragmentation", "total_fragmentation"], ["Mean fragmentation", "mean_fragmentation"]),
        of("Objects", format.count, ["Live objects", "live_objects"]),
        of("Regions", format.number, ["Mapped regions", "mapped_regions"]),
        process.peak_shared_lines ?
          of("Cache lines", format.number, ["Lines with objects of two threads", "shared_lines"]) : null,
      ];
    }));
}

function threadsPart(process) {
  const field = (title, key, show, bar) => column(title, (thread) => thread[key], show, bar);
  return part("Threads", "A shared cache line holds live objects of this thread and of another.",
    table([
      field("Thread", "tid"), field("Allocations", "allocations", count, blue),
      field("Allocated", "allocated_bytes", bytes), field("Frees", "frees", count),
      field("Frees of other threads' objects", "remote_frees", count, "var(--bad)"),
      field("Most shared lines", "peak_shared_lines", count, "var(--bad)"),
    ], process.threads, { sortBy: 1, limit: 12 }));
}

function processParts(process) {
  return [
    note(`Process ${process.pid}, under ${process.allocator}`),
    tiles([
      ["peak live", bytes(process.peak_live_bytes)],
      ["peak mapped", bytes(process.peak_mapped_bytes)],
      ["peak resident", bytes(process.peak_resident_bytes)],
      ["utilisation when fullest", format.percent(process.fullest?.utilisation)],
      ["fragmentation then", format.percent(process.fullest?.total_fragmentation)],
      ["live at the end", bytes(process.final_live_bytes)],
    ]),
    historyPart(process), threadsPart(process),
  ];
}

function runParts(run) {
  const name = (process) => `${bytes(process.peak_live_bytes)}: ${process.command}`;
  return [chooser(`Process (of ${run.process_count})`, run.processes, name, processParts),
    callsPart(run), sitesPart(run)];
}

function remarks(run) {
  const ending = run.signal ? [`The command was ended by signal ${run.signal}.`]
    : run.exit_status ? [`The command exited with status ${run.exit_status}.`] : [];
  const label = data.runs.length > 1 ? `${run.label}: ` : "";
  return [...ending, ...run.notes].map((text) => note(label + text));
}

heading(`Heap profile of ${fileName(data.command[0])}`, data.command.join(" "), data.runs.map(remarks));
if (runs.length > 1) {
  compareRuns();
  section("One run in detail", "", chooser("Run", runs, (run) => run.label, runParts));
} else {
  fill(page, {}, [runs.map(runParts), cachePart()]);
}
fill(page, {}, [accessesPart(data.accesses)]);
