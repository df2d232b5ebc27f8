// The three charts, drawn with Plotly. `plan` comes from reports/charts.py.

const PRINT_WIDTH = 700;
// A long plan opens on its first hours, or those after a replan, with a strip below the diagram to move along it.
const FIRST_SECONDS = 2 * 3600, isLong = plan.makespan > 2 * FIRST_SECONDS;
const opensAt = Math.max(0, Math.min(plan.now - FIRST_SECONDS / 4, plan.makespan - FIRST_SECONDS));
const clockAt = seconds => new Date(plan.start + 1000 * seconds).toISOString();
const timeOf = seconds => (plan.start === null ? seconds : clockAt(seconds).slice(0, -1));
const lengthOf = seconds => (plan.start === null ? seconds : 1000 * seconds);
const craneName = crane => "Crane " + crane;
// Plotly reads labels as markup.
const escaped = text => text.replace(/[&<>%]/g, letter => "&#" + letter.charCodeAt(0) + ";");
const detailsOf = move => ["<b>" + escaped(move.id) + "</b>", ...move.details.filter(Boolean).map(escaped)].join("<br>");
const hover = { hovertemplate: "%{customdata}<extra></extra>" };

const shiftAt = seconds => plan.shifts.findLast(([from]) => from <= seconds)?.[1] ?? 0;

// Whether the clocks show this time twice, because they go back before or after it.
function isRepeated(seconds) {
  return plan.shifts.some(([from]) => {
    const back = shiftAt(from - 1) - shiftAt(from);
    return from - back <= seconds && seconds < from + back;
  });
}

// What the terminal's clocks show. Another day than the first is named, and so is a repeated hour's offset from UTC.
function localTime(seconds, withSeconds = true) {
  const shown = clockAt(seconds + shiftAt(seconds));
  const isFirstDay = shown.slice(0, 10) === clockAt(0).slice(0, 10);
  const day = new Date(shown).toUTCString().replace(/^(\w+), 0?(\d+ \w+).*/, "$1 $2 ");
  const offset = plan.startOffset + shiftAt(seconds);
  const offsetText = (offset < 0 ? "-" : "+") + new Date(1000 * Math.abs(offset)).toISOString().slice(11, 16);
  return (isFirstDay ? "" : day) + shown.slice(11, withSeconds ? 19 : 16) + (isRepeated(seconds) ? offsetText : "");
}

// The axis runs in real time. If the clocks change during the plan, its ticks need labels of their own.
function localTicks() {
  const step = isLong ? 1800 : 900;
  const first = (900 - ((plan.start / 1000) % 900)) % 900;
  const ticks = Array.from({ length: Math.min(2000, plan.makespan / step + 1) }, (_, count) => first + count * step);
  return { tickvals: ticks.map(timeOf), ticktext: ticks.map(seconds => localTime(seconds, false)) };
}

const facts = text => ({
  ...{ type: "rect", layer: "below", x0: timeOf(0), x1: timeOf(plan.now), yref: "paper", y0: 0, y1: 1 },
  ...{ fillcolor: "#eef0f3", line: { width: 0 }, label: { text, textposition: "top right" } },
});

function draw(id, traces, layout, timeAxis = {}) {
  const common = {
    margin: { l: 64, r: 12, t: 30, b: 44 },
    font: { family: getComputedStyle(document.body).fontFamily, color: "#1c2430" },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
    shapes: plan.now === null || id === "progress" ? [] : [facts(id === "diagram" ? "facts" : "")],
    hovermode: "closest",
    hoverlabel: { bgcolor: "white", align: "left" },
    xaxis: {
      type: plan.start === null ? "linear" : "date",
      range: (isLong ? [opensAt, opensAt + FIRST_SECONDS] : [0, 1.005 * (plan.makespan || 1)]).map(timeOf),
      ticksuffix: plan.start === null ? " s" : "",
      exponentformat: "none",
      zeroline: false,
      showgrid: true,
      ...(plan.shifts.length ? localTicks() : {}),
      ...timeAxis,
    },
  };
  const buttons = [["zoom2d", "pan2d", "resetScale2d", "toImage"]];
  Plotly.newPlot(id, traces, { ...common, ...layout }, { responsive: true, displaylogo: false, modeBarButtons: buttons });
}

function linesOf(bars) {
  return {
    mode: "lines",
    x: bars.flatMap(bar => [...bar.times.map(timeOf), null]),
    y: bars.flatMap(bar => [...bar.places, null]),
    customdata: bars.flatMap(bar => [...bar.times.map(() => detailsOf(bar)), null]),
    ...hover,
  };
}

function drawDiagram() {
  const traces = plan.cranes.flatMap((crane, index) => {
    const moves = plan.bars.filter(bar => bar.crane === index + 1 && bar.kind !== "break");
    const shared = { mode: "lines", legendgroup: String(index), name: craneName(index + 1) };
    const path = { x: crane.times.map(timeOf), y: crane.places, line: { color: crane.colour, width: 1.2 } };
    const work = { ...linesOf(moves), line: { color: crane.colour, width: 4 } };
    return [{ ...shared, ...path, showlegend: false, hoverinfo: "skip" }, { ...shared, ...work }];
  });
  const breaks = plan.bars.filter(bar => bar.kind === "break");
  if (breaks.length) traces.push({ ...linesOf(breaks), name: "break", line: { color: plan.colours.break, width: 10 } });
  const yaxis = { title: { text: plan.placeLabel }, zeroline: false, dtick: plan.wagons <= 12 ? 1 : undefined };
  const rangeslider = { visible: isLong, thickness: 0.1 };
  draw("diagram", traces, { height: isLong ? 500 : 420, yaxis, showlegend: true }, { rangeslider });
}

function drawGantt() {
  const traces = Object.entries(plan.colours).map(([kind, color]) => {
    const bars = plan.bars.filter(bar => bar.kind === kind);
    return {
      type: "bar",
      orientation: "h",
      name: kind,
      width: 0.7,
      y: bars.map(bar => bar.crane),
      base: bars.map(bar => timeOf(bar.times[0])),
      x: bars.map(bar => lengthOf(bar.times.at(-1) - bar.times[0])),
      customdata: bars.map(detailsOf),
      marker: { color, line: { color: "white", width: !isLong && plan.bars.length > 200 * plan.cranes.length ? 0 : 0.5 } },
      ...hover,
    };
  });
  const late = plan.bars.filter(bar => bar.is_late);
  const marks = { x: late.map(bar => timeOf(bar.times.at(-1))), y: late.map(bar => bar.crane), hoverinfo: "skip" };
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
  const traces = [steps("Best so far", 1, "#0072b2")];
  const layout = { height: 260, showlegend: true, yaxis: { title: { text: plan.costLabel }, exponentformat: "none", automargin: true } };
  if (plan.bound) {
    const line = { dash: "dot", color: "#5b6675" };
    traces.push({ name: "Lower bound", x: [x[0], x.at(-1)], y: [plan.bound, plan.bound], mode: "lines", line });
  }
  if (points.some(point => point[2] > 0)) {
    traces.push({ ...steps("Lateness", 2, "#e69f00"), yaxis: "y2" });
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
if (document.getElementById("progress")) drawProgress();
linkZoom("diagram", "gantt");
linkZoom("gantt", "diagram");
addEventListener("beforeprint", () => {
  document.querySelectorAll("details").forEach(list => (list.open = true));
  setChartWidth(PRINT_WIDTH);
});
addEventListener("afterprint", () => setChartWidth(document.getElementById("gantt").clientWidth));
