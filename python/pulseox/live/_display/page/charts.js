// The two kinds of chart. Each draws in its canvas's CSS colour.

const token = (name) => getComputedStyle(document.body).getPropertyValue(name);

// Clears a canvas, at the screen's own resolution.
function begin(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const across = Math.round(width * devicePixelRatio);
  const down = Math.round(height * devicePixelRatio);
  if (canvas.width !== across || canvas.height !== down) [canvas.width, canvas.height] = [across, down];
  const pen = canvas.getContext("2d");
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, width, height);
  pen.lineJoin = pen.lineCap = "round";
  pen.font = `11px ${token("font-family")}`;
  return { pen, width, height, colour: getComputedStyle(canvas).color };
}

// A line through [x, y] points, which breaks at each null.
function trace(pen, points, colour, weight) {
  pen.beginPath();
  points.forEach((point, i) => {
    if (point && !points[i - 1]) pen.moveTo(...point);
    if (point) pen.lineTo(...point);
  });
  pen.strokeStyle = colour;
  pen.lineWidth = weight;
  pen.stroke();
}

function dot(pen, x, y) {
  pen.beginPath();
  pen.arc(x, y, 3, 0, 2 * Math.PI);
  [pen.strokeStyle, pen.fillStyle, pen.lineWidth] = [token("--panel"), token("--ink"), 4];
  pen.stroke();
  pen.fill();
}

export class Wave {
  constructor(canvas) {
    this.canvas = canvas;
    this.clear();
  }

  clear() {
    this.values = [];
    this.end = 0; // the number of points so far, of which `values` are the last
    this.range = null;
  }

  add(values, end) {
    const joins = end - values.length === this.end;
    this.values = (joins ? this.values.concat(values) : values).slice(-1600);
    this.end = end;
  }

  // `step` is the seconds between points, and `now` the time at the right edge.
  draw(step, now, beats, elapsed) {
    const { pen, width, height, colour } = begin(this.canvas);
    const span = Math.max(5, Math.min(10, Math.round(width / 96)));
    const x = (time) => width - 2 - ((now - time) * width) / span;
    for (let second = Math.ceil(now - span); second <= now; second++) {
      trace(pen, [[x(second), 0], [x(second), height]], token("--grid"), 1);
    }
    const shown = this.values.slice(-Math.ceil((span + 0.5) / step));
    this.fit(shown, elapsed);
    if (!this.range) return;
    const [low, high] = this.range;
    const y = (value) => height * (0.9 - (0.8 * (value - low)) / (high - low || 1));
    const first = this.end - shown.length;
    const points = shown.map((value, i) => (value === null ? null : [x((first + i) * step), y(value)]));
    trace(pen, points, colour, 2);
    for (const beat of beats) {
      const place = beat / step - first;
      const [before, after] = [points[Math.floor(place)], points[Math.floor(place) + 1]];
      if (before && after) dot(pen, ...before.map((from, k) => from + (after[k] - from) * (place % 1)));
    }
  }

  // The scale follows the trace gently, so that nothing jumps.
  fit(values, elapsed) {
    const known = values.filter((value) => value !== null);
    if (!known.length) return;
    const wanted = [Math.min(...known), Math.max(...known)];
    const [low, high] = this.range ?? wanted;
    const far = high - low > 3 * (wanted[1] - wanted[0]);
    const ease = (outward) => 1 - Math.exp(-elapsed / (outward || far ? 0.15 : 2));
    this.range = [
      low + (wanted[0] - low) * ease(wanted[0] < low),
      high + (wanted[1] - high) * ease(wanted[1] > high),
    ];
  }
}

// `rows` are [seconds, value or null]. The scale grows from `usual` to hold them, in steps of `unit`.
// Those of the alerts' `limits` that are on the scale are dashed.
export function drawTrend(canvas, rows, { time: now, name }, usual, unit, limits) {
  const { pen, width, height, colour } = begin(canvas);
  const minutes = now <= 120 ? 2 : now <= 300 ? 5 : 10;
  const shown = rows.filter(([time]) => time >= now - 60 * minutes);
  const known = shown.map(([, value]) => value).filter((value) => value !== null);
  const low = unit * Math.floor(Math.min(usual[0], ...known) / unit);
  const high = unit * Math.ceil(Math.max(usual[1], ...known) / unit);
  const [left, right, top, bottom] = [28, width - 4, 8, height - 22];
  const x = (time) => right - ((now - time) * (right - left)) / (60 * minutes);
  const y = (value) => bottom - ((value - low) * (bottom - top)) / (high - low);

  pen.fillStyle = token("--muted");
  [pen.textAlign, pen.textBaseline] = ["right", "middle"];
  for (const value of [low, (low + high) / 2, high]) {
    const level = Math.round(y(value)) + 0.5;
    trace(pen, [[left, level], [right, level]], token("--grid"), 1);
    pen.fillText(value, left - 7, level);
  }
  pen.fillText(name, right, height - 7);
  pen.textAlign = "left";
  pen.fillText(`−${minutes} min`, left, height - 7);

  pen.setLineDash([4, 5]);
  for (const limit of limits.filter((value) => value != null && value >= low && value <= high)) {
    const level = Math.round(y(limit)) + 0.5;
    trace(pen, [[left, level], [right, level]], token("--alarm"), 1);
  }
  pen.setLineDash([]);

  const points = shown.map(([time, value]) => (value === null ? null : [x(time), y(value)]));
  trace(pen, points, colour, 2);
}
