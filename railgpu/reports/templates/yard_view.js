// The stacks in the top view, and the chart of how full the yard is. Their data come from reports/days/yard_view.py.

const STACK_COLOUR = "#3d4f66", BAY_LINE = "#d5dae1", STACK_HEIGHT = 20, NARROWEST_FOR_DIGIT = 6;
const mostTiers = Math.max(1, ...plan.bayRows.map(row => row.tiers));
const stackShade = height => 0.2 + (0.8 * height) / mostTiers;
let drawnStacks = [];

function stackLegend() {
  const heights = plan.bayRows.length ? [...new Set([1, mostTiers])] : [];
  return heights.map(height => [`a stack ${height} high`, STACK_COLOUR, stackShade(height)]);
}

// Returns the spots that hold anything at that time, each with its containers from the ground up.
function stacksAt(time) {
  const isThere = stay => (stay.from === null || stay.from <= time) && (stay.until === null || time < stay.until);
  const stacks = plan.spots.map(spot => ({ ...spot, ids: spot.stays.filter(isThere).map(stay => stay.id) }));
  return stacks.filter(stack => stack.ids.length);
}

function drawStacks({ time, metre, x, y }) {
  pen.fillStyle = BAY_LINE;
  for (const row of plan.bayRows) {
    const every = row.bay_length * metre < 3 ? row.bays : 1;
    for (let bay = 0; bay <= row.bays; bay += every) {
      pen.fillRect(x(row.first + bay * row.bay_length), y(row.y) - STACK_HEIGHT / 2, 1, STACK_HEIGHT);
    }
  }
  drawnStacks = stacksAt(time).map(stack => ({
    ...stack,
    box: [x(stack.left) + 1, y(stack.y) - STACK_HEIGHT / 2, Math.max(1, (stack.right - stack.left) * metre - 1), STACK_HEIGHT],
  }));
  for (const { ids, box } of drawnStacks) {
    const [left, top, width] = box, shade = stackShade(ids.length);
    pen.globalAlpha = shade;
    pen.fillStyle = STACK_COLOUR;
    pen.fillRect(...box);
    pen.globalAlpha = 1;
    pen.fillStyle = shade > 0.55 ? "white" : "#1c2430";
    if (width >= NARROWEST_FOR_DIGIT) pen.fillText(ids.length, left + width / 2, top + STACK_HEIGHT / 2 + 1, width);
  }
}

function describeStack({ offsetX, offsetY }) {
  const isUnderPointer = ({ box: [left, top, width, height] }) =>
    left <= offsetX && offsetX <= left + width && top <= offsetY && offsetY <= top + height;
  const stack = drawnStacks.find(isUnderPointer);
  if (stack) {
    const words = `Row ${stack.row}, bay ${stack.bay}, from the ground up: ${stack.ids.join(", ")}`;
    document.getElementById("stack-details").textContent = words;
  }
}

function drawFill() {
  const fills = [...plan.fills, [Math.max(plan.makespan, plan.fills.at(-1)[0]), ...plan.fills.at(-1).slice(1)]];
  const trace = {
    x: fills.map(([time]) => timeOf(time)),
    y: fills.map(([, , share]) => share),
    customdata: fills.map(([, containers, share]) => `${containers} containers, ${Math.round(100 * share)}%`),
    mode: "lines",
    fill: "tozeroy",
    line: { shape: "hv", color: STACK_COLOUR },
    ...hover,
  };
  const layout = { height: 220, hovermode: "x", yaxis: { range: [0, 1], tickformat: ".0%", fixedrange: true } };
  draw("fill", [trace], layout, { range: [0, plan.makespan || 1].map(timeOf) });
  document.getElementById("fill").on("plotly_click", ({ points }) => {
    slider.value = fills[points[0].pointIndex][0];
    drawTopView();
  });
}

if (plan.fills.length) {
  drawFill();
  canvas.addEventListener("pointermove", describeStack);
}
