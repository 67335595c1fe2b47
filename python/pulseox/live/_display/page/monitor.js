// Asks the monitor for what is new, and shows it. Text only ever goes in as text.
import { showAlerts } from "./alerts.js";
import { Wave, drawTrend } from "./charts.js";

const PATIENCE = 2000; // ms for which an answer may stand
const SLACK = 0.06; // s by which the traces may trail the samples, to scroll evenly
const FORMATS = {
  spo2: (value, decimals) => value.toFixed(decimals),
  pulse_rate: (value, decimals) => value.toFixed(decimals),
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
  const calm = now.channels ? "The signal is steady." : "These are the device's own readings.";
  write("advice", now.advice.join(" ").replace(`${title}. `, "") || now.no_spo2 || calm);
  if (changed) drawTrends();
  for (const [name, format] of Object.entries(FORMATS)) {
    const known = typeof now[name] === "number";
    write(name, known ? format(now[name], now.decimals?.[name] ?? 0) : "––");
    $(name).classList.toggle("none", !known);
  }
  write("quality-word", now.quality_word ? `: ${now.quality_word}` : "");
  $("bars").dataset.quality = now.quality_word ?? "";
  // Without a reading, the lack of the flag does not show that the sensor is still.
  const still = now.channels && typeof now.pulse_rate === "number";
  write("moving", now.moving ? "Moving" : still ? "Still" : "––");
  $("moving").classList.toggle("none", !now.moving && !still);
  $("moving").classList.toggle("raised", Boolean(now.moving));
  showAlerts(now);
  $("record").hidden = !now.record || now.state === "ended";
}

function showSource(now) {
  const two = (value) => String(Math.floor(value % 60)).padStart(2, "0");
  write("clock", `${Math.floor(now.time / 3600)}:${two(now.time / 60)}:${two(now.time)}`);
  write("source", now.source);
  write("record-name", now.record ?? "");
  write("ir-name", now.red ? "Infrared" : "Pleth");
  $("red-lane").hidden = !now.red;
  document.body.dataset.channels = now.channels;
  document.body.toggleAttribute("data-own-spo2", now.own_spo2);
  write("spo2-from", now.own_spo2 ? "from device" : now.channels < 2 ? "not sent" : "");
  const measured = now.measured_fs ? ` in use, ${now.measured_fs.toFixed(1)} Hz measured` : "";
  const details = now.fs && now.channels ? [`${+now.fs.toFixed(2)} Hz${measured}`] : [];
  if (now.channels) details.push(`Method: ${now.method}`);
  if (now.curve) details.push(`Curve: ${now.curve}${now.generic ? ", not calibrated to a device" : ""}`);
  write("details", details.join("\u2002·\u2002"));
}

function drawTrends() {
  const column = (index) => trend.map((row) => [row[0], row[index]]);
  const stopped = ["offline", "ended", "stale"].includes(document.body.dataset.state);
  const limits = latest?.limits ?? {};
  const end = { time: latest?.time ?? 0, name: stopped ? "last" : "now" };
  drawTrend($("spo2-trend"), column(1), end, [90, 100], 10, [limits.spo2_below]);
  drawTrend($("pulse-trend"), column(2), end, [60, 80], 20, [limits.pulse_below, limits.pulse_above]);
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

// Losing the monitor takes the values away, but clears no alert.
function showOffline() {
  if (latest?.state === "ended") return;
  showReading({ ...OFFLINE, alerts: latest?.alerts, limits: latest?.limits });
}

// An answer that is late, as after a sleep or on a slow link, is as bad as none.
function checkAge() {
  if (performance.now() - askedAt > PATIENCE) showOffline();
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
      showOffline();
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
