// The terminal from above, at the time that the slider says.

const ROW_HEIGHT = 30, LABEL_WIDTH = 90, TOP = 24;
const storageRow = plan.trains.length + 1, truckRow = storageRow + 1;
const byId = new Map(plan.moves.map(move => [move.id, move]));  // a load's last move
const routes = plan.cranes.map((_, index) => plan.moves.filter(move => move.crane === index + 1));
const lowest = plan.cranes.reduce((least, crane) => crane.places.reduce((a, b) => Math.min(a, b), least), 1);
const highest = plan.cranes.reduce((most, crane) => crane.places.reduce((a, b) => Math.max(a, b), most), plan.wagons);
const legend = [["to load", plan.colours.load, 1], ["to unload", plan.colours.unload, 1], ["loaded", plan.colours.load, 0.35]];
// A wagon shows its slots side by side; the truck lane and the storage show all trains' slots.
const slots = [...new Set(plan.moves.map(move => move.slot))].sort((a, b) => a - b);

// The rows that the trolley passes in a move. A re-handled unload goes to the truck, and comes back by the storage.
const rowsOf = move => (move.pick === move.drop ? [move.pick, truckRow, move.drop] : [move.pick, move.drop]);

function trolleyRow(index, time) {
  const times = [0], rows = [plan.cranes[index].row];
  for (const move of routes[index]) {
    rowsOf(move).forEach((row, step, all) => {
      times.push(move.start + ((move.end - move.start) * step) / (all.length - 1));
      rows.push(row);
    });
  }
  return interpolate(times, rows, time);
}

// Where a container is: its row, and whether it is done with. Null once it has left on its truck.
function placeOf(move, time) {
  const middle = (move.start + move.end) / 2, isFetching = move.pick === move.drop;
  if (time < move.start) return move.isFetch ? null : { row: move.pick, isWaiting: true };
  if (time < (isFetching ? middle : move.end)) return { row: trolleyRow(move.crane - 1, time), isCarried: true };
  if (!move.isLoad) return null;
  if (move.drop !== storageRow) return { row: move.drop };
  if (byId.get(move.id) !== move) return time < byId.get(move.id).start ? { row: storageRow, isWaiting: true } : null;
  const fetch = byId.get(move.partner);
  if (time < (fetch.start + fetch.end) / 2) return { row: storageRow, isWaiting: true };
  return time < fetch.end ? { row: trolleyRow(fetch.crane - 1, time), isCarried: true } : { row: move.train };
}

function drawTopView() {
  const time = beginFrame(TOP + ROW_HEIGHT * truckRow + 26), width = canvas.clientWidth;
  const cell = (width - LABEL_WIDTH) / (highest - lowest + 1);
  const view = {
    cell,
    x: wagon => LABEL_WIDTH + (wagon - lowest + 0.5) * cell,
    y: row => TOP + (truckRow - row + 0.5) * ROW_HEIGHT,
  };
  drawGround(view);
  plan.moves.forEach(move => drawContainer(view, move, placeOf(move, time)));
  plan.cranes.forEach((crane, index) => drawCrane(view, crane, index, time));
}

function drawGround({ cell, x, y }) {
  const labels = [...plan.trains.map(name => "Train " + name), "Storage", "Trucks"];
  labels.forEach((label, index) => {
    pen.fillStyle = index < plan.trains.length ? "#e3e7ec" : "#f5f7f9";
    const gap = cell > 6 ? 2 : 0;
    for (let wagon = 1; wagon <= plan.wagons; wagon++) pen.fillRect(x(wagon) - cell / 2, y(index + 1) - 12, cell - gap, 24);
    pen.fillStyle = "#5b6675";
    pen.fillText(label, 0, y(index + 1), LABEL_WIDTH - 8);
  });
  pen.textAlign = "center";
  const every = [1, 2, 5, 10, 20, 50, 100, 500, 2000].find(step => step * cell > 26) ?? 5000;
  for (let wagon = every; wagon <= plan.wagons; wagon += every) pen.fillText(wagon, x(wagon), y(0) - 2);
}

function drawContainer({ cell, x, y }, move, place) {
  if (!place) return;
  const width = (0.8 * cell) / slots.length, left = x(move.wagon) - 0.4 * cell - (cell > 6) + slots.indexOf(move.slot) * width;
  const isStacked = place.row >= storageRow && !place.isCarried, height = isStacked ? 20 / plan.trains.length : 16;
  const top = isStacked ? y(place.row) + 10 - move.train * height : y(place.row) - 8;
  pen.globalAlpha = place.isWaiting || place.isCarried ? 1 : 0.35;
  pen.fillStyle = plan.colours[move.isLoad ? "load" : "unload"];
  pen.fillRect(left, top, Math.max(1, width - (slots.length > 1)), Math.max(1, height - isStacked));
  pen.globalAlpha = 1;
}

function drawCrane({ cell, x, y }, crane, index, time) {
  const middle = x(interpolate(crane.times, crane.places, time)) - (cell > 6), width = Math.max(6, cell);
  pen.strokeStyle = pen.fillStyle = "#1c2430";
  pen.lineWidth = 2;
  pen.strokeRect(middle - width / 2, TOP - 4, width, ROW_HEIGHT * truckRow + 6);
  pen.strokeRect(middle - width / 2, y(trolleyRow(index, time)) - 12, width, 24);
  pen.fillText(cell * (highest - lowest) > 70 * plan.cranes.length ? craneName(index + 1) : index + 1, middle, 9);
}
