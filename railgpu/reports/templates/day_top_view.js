// A day's terminal from above, at the time that the slider says. Its rows are evenly spaced, whatever their y.

const ROW_HEIGHT = 28, LABEL_WIDTH = 130, TOP = 26, UNIT_METRES = 11, TRUCK_METRES = 17;
const INK = "#1c2430", SOFT = "#5b6675", WAITING = "#b3261e";
const levels = [...new Set(plan.rows.map(row => row.y))].sort((a, b) => a - b);
const road = plan.rows.find(row => row.kind === "road").y;
const legend = [
  ...["truck", "train to train", "storage"].map(kind => [kind, plan.colours[kind], 1]),
  ["delivered", plan.colours.truck, 0.3],
  ["a truck that waits", WAITING, 1],
  ...stackLegend(),
];
// Each crane's trolley: across the rows during its lifts, and between them.
const trolleys = plan.cranes.map(() => []);
for (const unit of plan.units) {
  for (const [crane, start, end, , fromY, , toY] of unit.lifts) {
    trolleys[crane].push([start, fromY], [start + (end - start) / 3, fromY], [end - (end - start) / 3, toY], [end, toY]);
  }
}
const trolleyPaths = trolleys.map(points => [[-1, road], ...points.sort((a, b) => a[0] - b[0])]).map(points => ({
  times: points.map(point => point[0]),
  rows: points.map(point => point[1]),
}));

function drawTopView() {
  const time = beginFrame(TOP + ROW_HEIGHT * levels.length + 28);
  const metre = (canvas.clientWidth - LABEL_WIDTH) / (plan.rails[1] - plan.rails[0] + plan.gap);
  const view = {
    time,
    metre,
    x: x => LABEL_WIDTH + (x - plan.rails[0] + plan.gap / 2) * metre,
    y: y => TOP + (levels.length - 0.5 - interpolate(levels, [...levels.keys()], y)) * ROW_HEIGHT,
    cranes: plan.cranes.map((crane, index) => [
      interpolate(crane.times, crane.places, time),
      interpolate(trolleyPaths[index].times, trolleyPaths[index].rows, time),
    ]),
  };
  drawRows(view);
  drawStacks(view);
  plan.trucks.forEach(truck => drawTruck(view, truck));
  plan.units.forEach(unit => drawUnit(view, unit));
  view.cranes.forEach((place, index) => drawCrane(view, place, index));
}

function drawRows({ time, metre, x, y }) {
  const present = plan.trains.filter(train => train.stay[0] <= time && time <= train.stay[1]);
  for (const level of levels) {
    const rows = plan.rows.filter(row => row.y === level), trains = present.filter(train => train.y === level);
    pen.fillStyle = rows[0].kind === "road" ? "#e9edf1" : rows[0].kind === "track" ? "#c9cfd7" : "#f5f7f9";
    const height = rows[0].kind === "track" ? 2 : 24;
    pen.fillRect(LABEL_WIDTH, y(level) - height / 2, canvas.clientWidth - LABEL_WIDTH, height);
    const names = rows.map(row => (row.kind === "road" ? "Road" : (row.kind === "track" ? "Track " : "Row ") + row.name));
    pen.fillStyle = trains.length ? INK : SOFT;
    pen.fillText(names.join(", ") + trains.map(train => ": " + train.name).join(""), 0, y(level), LABEL_WIDTH - 8);
  }
  pen.fillStyle = "#d5dae1";
  for (const { couplings, y: level } of present) {
    couplings.slice(1).forEach((end, index) => {
      const left = Math.max(LABEL_WIDTH, x(Math.min(end, couplings[index]))), right = x(Math.max(end, couplings[index]));
      if (right > left) pen.fillRect(left + 1, y(level) - 10, Math.max(1, right - left - 2), 20);
    });
  }
  pen.fillStyle = SOFT;
  pen.textAlign = "center";
  const every = [1, 5, 10, 20, 50, 100, 200, 500, 1000, 5000].find(step => step * metre > 60) ?? 50000;
  for (let mark = Math.ceil(plan.rails[0] / every) * every; mark <= plan.rails[1]; mark += every) {
    pen.fillText(mark + " m", x(mark), TOP + ROW_HEIGHT * levels.length + 14);
  }
}

function drawTruck({ time, metre, x, y }, [arrives, start, end, place]) {
  if (time < arrives || time > end) return;
  const width = Math.min(60, Math.max(6, TRUCK_METRES * metre));
  pen.strokeStyle = time < start ? WAITING : SOFT;
  pen.lineWidth = 2;
  pen.strokeRect(x(place) - width / 2, y(road) - 10, width, 20);
}

function drawUnit({ time, metre, x, y, cranes }, unit) {
  if (time < unit.comes || (unit.goes !== null && time > unit.goes)) return;
  const next = unit.lifts.find(lift => lift[2] > time);
  const place = next && next[1] <= time ? cranes[next[0]] : unit.rests.at(next ? unit.lifts.indexOf(next) : -1);
  if (!place) return;
  const [placeX, placeY] = place;
  const width = Math.min(40, Math.max(3, UNIT_METRES * metre));
  // What comes lies in the upper half of its row, and what has been delivered in the lower.
  const [top, height] = next && next[1] <= time ? [-6, 12] : next ? [-8, 8] : [1, 7];
  pen.globalAlpha = next ? 1 : 0.3;
  pen.fillStyle = plan.colours[unit.kind];
  pen.fillRect(x(placeX) - width / 2, y(placeY) + top, width, height);
  pen.globalAlpha = 1;
}

function drawCrane({ time, metre, x, y }, [placeX, placeY], index) {
  const width = Math.max(8, 0.7 * plan.gap * metre);
  const pauses = plan.bars.some(bar => bar.kind === "break" && bar.crane === index + 1 && bar.times[0] <= time && time < bar.times[3]);
  pen.strokeStyle = pen.fillStyle = pauses ? "#9aa3ae" : INK;
  pen.lineWidth = 2;
  pen.strokeRect(x(placeX) - width / 2, TOP - 4, width, ROW_HEIGHT * levels.length + 6);
  pen.strokeRect(x(placeX) - width / 2, y(pauses ? road : placeY) - 12, width, 24);
  pen.fillText(index + 1 + (pauses ? ": break" : ""), x(placeX), 10);
}
