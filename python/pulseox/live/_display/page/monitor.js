// Asks the monitor for what is new, and shows it. Text only ever goes in as text.
import { Wave, drawTrend } from "./charts.js";

const PATIENCE = 2000; // ms for which an answer may stand
const SLACK = 0.06; // s by which the traces may trail the samples, to scroll evenly
const FORMATS = {
  spo2: (value) => value.toFixed(0),
  pulse_rate: (value) => value.toFixed(0),
  perfusion_index: (value) => value.toFixed(value < 1 ? 2 : 1),
  respiration_rate: (value) => value.toFixed(0),
  quality: (value) => (100 * value).toFixed(0),
};
const OFFLINE = {
  state: "offline",
  title: "connection lost",
  advice: ["The monitor does not answer. Check that it is running; this page will reconnect."],
};

const $ = (id) => document.getElementById(id);
const waves = { ir: new Wave($("ir")), red: new Wave($("red")) };
let latest = null;
let trend = [];
let askedAt = performance.now(); // when the latest answer was asked for, so it is no older
let shownTime = 0;
let drawnAt = 0;

function write(id, text) {
  if ($(id).textContent !== text) $(id).textContent = text;
}

function showReading(now) {
  const changed = document.body.dataset.state !== now.state;
  document.body.dataset.state = now.state;
  const title = (now.title || "reading").replace(/^./, (first) => first.toUpperCase());
  write("title", title);
  write("advice", now.advice.join(" ").replace(`${title}. `, "") || "The signal is steady.");
  if (changed) drawTrends();
  for (const [name, format] of Object.entries(FORMATS)) {
    const known = typeof now[name] === "number";
    write(name, known ? format(now[name]) : "––");
    $(name).classList.toggle("none", !known);
  }
  $("record").hidden = !now.record || now.state === "ended";
}

function showSource(now) {
  const two = (value) => String(Math.floor(value % 60)).padStart(2, "0");
  write("clock", `${Math.floor(now.time / 3600)}:${two(now.time / 60)}:${two(now.time)}`);
  write("source", now.source);
  write("record-name", now.record ?? "");
  write("ir-name", now.red ? "Infrared" : "Pleth");
  $("red-lane").hidden = !now.red;
  const measured = now.measured_fs ? ` stated, ${now.measured_fs.toFixed(1)} Hz measured` : "";
  const details = [`${+now.fs.toFixed(2)} Hz${measured}`, `Method: ${now.method}`];
  if (now.curve) details.push(`Curve: ${now.curve}${now.generic ? ", not calibrated to a device" : ""}`);
  write("details", details.join("\u2002·\u2002"));
}

function drawTrends() {
  const column = (index) => trend.map((row) => [row[0], row[index]]);
  const stopped = ["offline", "ended", "stale"].includes(document.body.dataset.state);
  const end = { time: latest?.time ?? 0, name: stopped ? "last" : "now" };
  drawTrend($("spo2-trend"), column(1), end, [90, 100], 10);
  drawTrend($("pulse-trend"), column(2), end, [60, 80], 20);
}

function take(answer) {
  if (answer.afresh) {
    trend = [];
    Object.values(waves).forEach((wave) => wave.clear());
  }
  latest = answer;
  waves.ir.add(answer.ir, answer.points);
  waves.red.add(answer.red ?? [], answer.points);
  trend = trend.concat(answer.trend).slice(-600);
  showSource(answer);
  showReading(answer);
  if (answer.afresh || answer.trend.length) drawTrends();
}

// An answer that is late, as after a sleep or on a slow link, is as bad as none.
function checkAge() {
  if (performance.now() - askedAt > PATIENCE && latest?.state !== "ended") showReading(OFFLINE);
}

async function poll() {
  for (;;) {
    const asked = performance.now();
    let pause = 20;
    try {
      const signal = AbortSignal.timeout(PATIENCE);
      const answer = await (await fetch(`state?${latest?.cursor ?? ""}`, { signal })).json();
      askedAt = asked;
      take(answer);
      checkAge();
    } catch {
      if (latest?.state !== "ended") showReading(OFFLINE);
      pause = 500;
    }
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
}

function frame(now) {
  const elapsed = (now - drawnAt) / 1000;
  drawnAt = now;
  checkAge();
  if (latest) {
    shownTime = Math.min(latest.time, Math.max(shownTime + elapsed, latest.time - SLACK));
    waves.ir.draw(latest.step, shownTime, latest.beats, elapsed);
    waves.red.draw(latest.step, shownTime, [], elapsed);
  }
  requestAnimationFrame(frame);
}

new ResizeObserver(drawTrends).observe($("spo2-trend"));
matchMedia("(prefers-color-scheme: light)").addEventListener("change", drawTrends);
setInterval(checkAge, 250); // frames stop while the page is hidden
requestAnimationFrame(frame);
poll();
