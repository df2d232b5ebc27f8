// The slider and the button of the top view. Each kind of plan has a `drawTopView` and a `legend` of its own.

const PLAY_SECONDS = 40, FASTEST = 120;  // times real time, so that a whole day can still be followed
const canvas = document.getElementById("top-view"), slider = document.getElementById("time");
const button = document.getElementById("play"), pen = canvas.getContext("2d");
let playedAt = null;

function interpolate(times, values, time) {
  const next = times.findIndex(known => known > time);
  if (next <= 0) return next === 0 ? values[0] : values.at(-1);
  const share = (time - times[next - 1]) / (times[next] - times[next - 1]);
  return values[next - 1] + share * (values[next] - values[next - 1]);
}

// Returns the time to draw.
function beginFrame(height) {
  const time = Number(slider.value);
  [canvas.width, canvas.height] = [canvas.clientWidth * devicePixelRatio, height * devicePixelRatio];
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "12px " + getComputedStyle(document.body).fontFamily;
  pen.textBaseline = "middle";
  document.getElementById("now").value = plan.start === null ? Math.round(time) + " s" : localTime(time);
  return time;
}

function play(now) {
  if (playedAt === null) return;
  const speed = Math.min(FASTEST, plan.makespan / PLAY_SECONDS);
  slider.value = Number(slider.value) + (Math.max(0, now - playedAt) / 1000) * speed;
  playedAt = now;
  drawTopView();
  if (Number(slider.value) >= plan.makespan) button.click();
  else requestAnimationFrame(play);
}

function startPlayer() {
  button.addEventListener("click", () => {
    playedAt = playedAt === null ? performance.now() : null;
    button.textContent = playedAt === null ? "Play" : "Pause";
    if (playedAt !== null && Number(slider.value) >= plan.makespan) slider.value = 0;
    requestAnimationFrame(play);
  });
  for (const [label, background, opacity] of legend) {
    const swatch = Object.assign(document.createElement("span"), { className: "swatch" });
    Object.assign(swatch.style, { background, opacity });
    document.getElementById("top-legend").append(swatch, label);
  }
  slider.max = plan.makespan;
  slider.value = plan.now ?? 0;
  slider.addEventListener("input", drawTopView);
  addEventListener("resize", drawTopView);
  drawTopView();
}
