// Alerts: the banner, the marks on the values, the tab's title and the sound.

const $ = (id) => document.getElementById(id);
const TITLE = document.title;
const REPEAT = 4000; // ms between bursts of sound
const TONES = { urgent: [880, 880, 880], other: [660, 523] }; // Hz

let audio = null;
let muted = null; // until the monitor or the user has said
let active = [];
let soundedAt = -Infinity;

function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

const duration = (seconds) =>
  seconds < 60 ? `${Math.floor(seconds)} s` : `${Math.floor(seconds / 60)} min`;

function showBanner() {
  const rows = $("alerts").children;
  const kinds = active.map((alert) => alert.kind);
  if (kinds.join() !== [...rows].map((row) => row.dataset.kind).join()) {
    $("alerts").replaceChildren(...kinds.map((kind) => {
      const row = $("alert-row").content.firstElementChild.cloneNode(true);
      row.dataset.kind = kind;
      return row;
    }));
  }
  active.forEach((alert, i) => {
    write(rows[i].querySelector("strong"), alert.title);
    write(rows[i].querySelector(".what"), alert.limit);
    write(rows[i].querySelector("time"), duration(alert.seconds));
  });
  document.title = [...active.map((alert) => `⚠ ${alert.title}`), TITLE].join(" · ");
}

// A value is marked as soon as it is beyond a limit, and its whole tile once that is an alert.
function showTile(id, value, low, high, lowKind, highKind) {
  const known = typeof value === "number";
  const raised = (kind) => active.some((alert) => alert.kind === kind);
  const isLow = known && low != null && value < low;
  const isHigh = known && high != null && value > high;
  const alerting = raised(lowKind) || raised(highKind);
  let words = "Alert off";
  if (isLow) words = `▼ Low, limit ${low}`;
  else if (isHigh) words = `▲ High, limit ${high}`;
  else if (alerting && known) words = "Recovering";
  else if (alerting) words = raised(lowKind) ? "▼ Last seen low" : "▲ Last seen high";
  else if (low != null && high != null) words = `Limits ${low} to ${high}`;
  else if (low != null) words = `Alert below ${low}`;
  else if (high != null) words = `Alert above ${high}`;
  const tile = $(id).closest(".vital");
  tile.dataset.level = alerting ? "alert" : isLow || isHigh ? "beyond" : "";
  write(tile.querySelector(".limit"), words);
}

// A browser plays nothing until the user has touched the page.
const blocked = () => audio?.state !== "running";

function showButton() {
  const state = muted ? "muted" : blocked() ? "blocked" : "on";
  $("sound").dataset.state = state;
  write($("sound-label"), { muted: "Unmute", blocked: "Turn sound on", on: "Mute" }[state]);
}

function allowSound() {
  if (!audio && window.AudioContext) {
    audio = new AudioContext();
    audio.onstatechange = showButton;
  }
  audio?.resume();
}

function sound() {
  if (muted || blocked() || !active.length || performance.now() - soundedAt < REPEAT) return;
  soundedAt = performance.now();
  const urgent = active.some((alert) => alert.kind !== "no_reading");
  TONES[urgent ? "urgent" : "other"].forEach((frequency, i) => {
    const start = audio.currentTime + 0.25 * i;
    const tone = new OscillatorNode(audio, { type: "triangle", frequency });
    const level = new GainNode(audio, { gain: 0 });
    // The ramps keep it from clicking.
    for (const [gain, after] of [[0, 0], [0.4, 0.02], [0.4, 0.14], [0, 0.17]]) {
      level.gain.linearRampToValueAtTime(gain, start + after);
    }
    tone.connect(level).connect(audio.destination);
    tone.start(start);
    tone.stop(start + 0.2);
  });
}

export function showAlerts(now) {
  const alerts = now.alerts ?? [];
  const limits = now.limits ?? {};
  if (alerts.some((alert) => !active.some((old) => old.kind === alert.kind))) soundedAt = -Infinity;
  active = alerts;
  if (muted === null && "muted" in now) {
    muted = now.muted;
    if (!muted) allowSound();
  }
  showBanner();
  showTile("spo2", now.spo2, limits.spo2_below, null, "low_spo2", null);
  showTile("pulse_rate", now.pulse_rate, limits.pulse_below, limits.pulse_above,
    "low_pulse_rate", "high_pulse_rate");
  showButton();
  sound();
}

$("sound").addEventListener("click", () => {
  muted = $("sound").dataset.state === "on";
  soundedAt = -Infinity;
  if (!muted) allowSound();
  showButton();
});
