// The three charts, drawn with Plotly. `plan` comes from reports/page.py.

const PRINT_WIDTH = 700;
const clockAt = seconds => new Date(plan.start + 1000 * seconds).toISOString();
const timeOf = seconds => (plan.start === null ? seconds : clockAt(seconds).slice(0, -1));
const localTime = seconds => clockAt(seconds + (plan.shifts.findLast(([from]) => from <= seconds)?.[1] ?? 0)).slice(11, 19);
const lengthOf = seconds => (plan.start === null ? seconds : 1000 * seconds);
const craneName = crane => "Crane " + crane;
// Plotly reads labels as markup.
const escaped = text => text.replace(/[&<>%]/g, letter => "&#" + letter.charCodeAt(0) + ";");
const detailsOf = move => ["<b>" + escaped(move.id) + "</b>", ...move.details.filter(Boolean).map(escaped)].join("<br>");
const hover = { hovertemplate: "%{customdata}<extra></extra>" };

// The axis runs in real time. If the clocks change during the plan, its ticks need labels of their own.
function localTicks() {
  const step = 900 * Math.ceil(plan.makespan / 900 / 16);
  const first = (900 - ((plan.start / 1000) % 900)) % 900;
  const ticks = Array.from({ length: 17 }, (_, count) => first + count * step);
  return { tickvals: ticks.map(timeOf), ticktext: ticks.map(seconds => localTime(seconds).slice(0, 5)) };
}

function draw(id, traces, layout) {
  const common = {
    margin: { l: 64, r: 12, t: 30, b: 44 },
    font: { family: getComputedStyle(document.body).fontFamily, color: "#1c2430" },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
    hovermode: "closest",
    hoverlabel: { bgcolor: "white", align: "left" },
    xaxis: {
      type: plan.start === null ? "linear" : "date",
      range: [timeOf(0), timeOf(1.005 * (plan.makespan || 1))],
      ticksuffix: plan.start === null ? " s" : "",
      exponentformat: "none",
      zeroline: false,
      showgrid: true,
      ...(plan.shifts.length ? localTicks() : {}),
    },
  };
  const buttons = [["zoom2d", "pan2d", "resetScale2d", "toImage"]];
  Plotly.newPlot(id, traces, { ...common, ...layout }, { responsive: true, displaylogo: false, modeBarButtons: buttons });
}

function drawDiagram() {
  const traces = plan.cranes.flatMap((crane, index) => {
    const moves = plan.moves.filter(move => move.crane === index + 1);
    const shared = { mode: "lines", legendgroup: String(index), name: craneName(index + 1) };
    const path = { x: crane.times.map(timeOf), y: crane.wagons, line: { color: crane.colour, width: 1.2 } };
    const work = {
      x: moves.flatMap(move => [timeOf(move.start), timeOf((move.start + move.end) / 2), timeOf(move.end), null]),
      y: moves.flatMap(move => [move.wagon, move.wagon, move.wagon, null]),
      customdata: moves.flatMap(move => [null, detailsOf(move), null, null].fill(detailsOf(move), 0, 3)),
      line: { color: crane.colour, width: 5 },
    };
    return [{ ...shared, ...path, showlegend: false, hoverinfo: "skip" }, { ...shared, ...work, ...hover }];
  });
  const yaxis = { title: { text: "Wagon" }, zeroline: false, dtick: plan.wagons <= 12 ? 1 : undefined };
  draw("diagram", traces, { height: 420, yaxis, showlegend: true });
}

function drawGantt() {
  const traces = Object.entries(plan.colours).map(([kind, color]) => {
    const moves = plan.moves.filter(move => move.kind === kind);
    return {
      type: "bar",
      orientation: "h",
      name: kind,
      width: 0.7,
      y: moves.map(move => move.crane),
      base: moves.map(move => timeOf(move.start)),
      x: moves.map(move => lengthOf(move.end - move.start)),
      customdata: moves.map(detailsOf),
      marker: { color, line: { color: "white", width: plan.moves.length > 200 * plan.cranes.length ? 0 : 0.5 } },
      ...hover,
    };
  });
  const late = plan.moves.filter(move => move.isLate);
  const marks = { x: late.map(move => timeOf(move.end)), y: late.map(move => move.crane), hoverinfo: "skip" };
  traces.push({ ...marks, mode: "markers", name: "late", marker: { symbol: "x", color: plan.lateColour, size: 9 } });
  const numbers = plan.cranes.map((_, index) => index + 1);
  const yaxis = { tickvals: numbers, ticktext: numbers.map(craneName), range: [0.4, numbers.length + 0.6] };
  const layout = { height: 90 + 36 * numbers.length, barmode: "overlay", showlegend: true };
  draw("gantt", traces, { ...layout, yaxis: { ...yaxis, fixedrange: true, showgrid: false, ticksuffix: " " } });
}

function drawProgress() {
  const points = [...plan.history, [plan.seconds, ...plan.history.at(-1).slice(1)]];
  const x = points.map(point => Math.max(point[0], 1e-4));
  const steps = (name, column, color) => ({ name, x, y: points.map(point => point[column]), mode: "lines", line: { shape: "hv", color } });
  const traces = [steps("Best makespan", 1, plan.colours.load)];
  const layout = { height: 260, showlegend: true, yaxis: { title: { text: "Makespan (s)" }, exponentformat: "none" } };
  if (plan.bound) {
    const line = { dash: "dot", color: "#5b6675" };
    traces.push({ name: "Lower bound", x: [x[0], x.at(-1)], y: [plan.bound, plan.bound], mode: "lines", line });
  }
  if (points.some(point => point[2] > 0)) {
    traces.push({ ...steps("Lateness", 2, plan.colours.unload), yaxis: "y2" });
    layout.yaxis2 = { title: { text: "Lateness (s)" }, overlaying: "y", side: "right", showgrid: false, automargin: true, tickmode: "auto", rangemode: "tozero" };
  }
  draw("progress", traces, { ...layout, xaxis: { type: "log", dtick: 1, title: { text: "Solving time (s)" } } });
}

// Zooming into one of the two time charts moves the other along.
function linkZoom(source, target) {
  document.getElementById(source).on("plotly_relayout", () => {
    const [range, other] = [source, target].map(id => document.getElementById(id).layout.xaxis.range);
    if (String(range) !== String(other)) Plotly.relayout(target, { "xaxis.range": [...range] });
  });
}

function setChartWidth(width) {
  for (const chart of document.querySelectorAll(".chart")) Plotly.relayout(chart, { width, height: chart.layout.height });
}

drawDiagram();
drawGantt();
if (plan.history.length) drawProgress();
linkZoom("diagram", "gantt");
linkZoom("gantt", "diagram");
addEventListener("beforeprint", () => {
  document.querySelectorAll("details").forEach(list => (list.open = true));
  setChartWidth(PRINT_WIDTH);
});
addEventListener("afterprint", () => setChartWidth(document.getElementById("gantt").clientWidth));
