// The example page: a fingertip on a phone's camera, and its pulse rate.
import { Oximeter } from "./pulseox.mjs";

const FS = 30; // Hz. The frames are brought to this rate, whatever the camera's own.
const SHOWN_SAMPLES = 5 * FS;
const SIZE = 32; // pixels each way that a frame is shrunk to
const REDDER = 1.3; // times green and blue; light that has come through a finger is far redder
const STALE = 2000; // ms without a frame, after which the rate goes
const REASONS = {
  MISSING_SAMPLES: "The camera is dropping frames. Close other apps.",
  CLIPPING: "The picture is too bright. Move your finger a little off the light.",
  MOVEMENT: "Keep your finger still.",
  WARMING_UP: "Finding your pulse…",
  IRREGULAR: "The beats are too uneven to count. Keep still.",
};
const NO_PULSE = "No pulse can be seen. Press more lightly, and warm your hand.";
const NO_FINGER = "Cover the camera with a fingertip.";

const $ = (id) => document.getElementById(id);
const video = $("camera");
const small = Object.assign(document.createElement("canvas"), { width: SIZE, height: SIZE })
  .getContext("2d", { willReadFrequently: true });
let oximeter = null;
let wave = [];
let frameRequest = 0;
let staleTimer = 0;

function show(rate, reason) {
  $("rate").textContent = Number.isFinite(rate) ? rate.toFixed(0) : "––";
  if ($("reason").textContent !== reason) $("reason").textContent = reason;
}

function forget(reason) {
  oximeter?.reset();
  wave = [];
  draw();
  show(NaN, reason);
}

function meanColour() {
  small.drawImage(video, 0, 0, SIZE, SIZE);
  const pixels = small.getImageData(0, 0, SIZE, SIZE).data;
  const sums = [0, 0, 0, 0];
  pixels.forEach((value, i) => (sums[i % 4] += value));
  return sums.map((sum) => sum / SIZE ** 2);
}

function draw() {
  const canvas = $("wave");
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = canvas.clientHeight * devicePixelRatio;
  const pen = canvas.getContext("2d");
  const reach = 2.2 * Math.max(...wave.filter(Number.isFinite).map(Math.abs), 1e-9);
  pen.strokeStyle = getComputedStyle(canvas).color;
  pen.lineWidth = 2 * devicePixelRatio;
  pen.lineJoin = "round";
  wave.forEach((value, i) => {
    const point = [canvas.width * i / SHOWN_SAMPLES, canvas.height * (0.5 - value / reach)];
    if (Number.isFinite(wave[i - 1])) pen.lineTo(...point);
    else pen.moveTo(...point);
  });
  pen.stroke();
}

function measure(seconds) {
  const [red, green, blue] = meanColour();
  if (red <= REDDER * Math.max(green, blue)) return forget(NO_FINGER);
  // More blood darkens the picture. Under the light red often clips, and then green has the pulse.
  oximeter.pushPleth(-(red + green), { time: seconds });
  wave = [...wave, ...oximeter.waveform].slice(-SHOWN_SAMPLES);
  draw();
  const { pulseRate = NaN, statusNames = ["WARMING_UP"] } = oximeter.latest ?? {};
  const cause = Object.keys(REASONS).find((name) => statusNames.includes(name));
  show(pulseRate, Number.isFinite(pulseRate) ? "" : REASONS[cause] ?? NO_PULSE);
}

function onFrame(now, frame) {
  frameRequest = video.requestVideoFrameCallback(onFrame);
  clearTimeout(staleTimer);
  staleTimer = setTimeout(forget, STALE, "The camera has stopped sending pictures.");
  measure((frame.captureTime ?? now) / 1000);
}

async function start() {
  if (!navigator.mediaDevices) throw new Error("it needs a page on https, or on localhost");
  if (!video.requestVideoFrameCallback) throw new Error("this browser is too old to time its frames");
  oximeter ??= await Oximeter.create(FS);
  const wanted = { facingMode: "environment", width: 320, height: 240, frameRate: FS };
  video.srcObject = await navigator.mediaDevices.getUserMedia({ video: wanted });
  // Many phones have no light that a page may switch on; daylight through the finger will do.
  video.srcObject.getVideoTracks()[0].applyConstraints({ advanced: [{ torch: true }] })
    .catch(() => {});
  frameRequest = video.requestVideoFrameCallback(onFrame);
  await video.play();
}

function stop(reason) {
  video.cancelVideoFrameCallback?.(frameRequest);
  clearTimeout(staleTimer);
  video.srcObject?.getTracks().forEach((track) => track.stop());
  video.srcObject = null;
  forget(reason);
}

$("start").addEventListener("click", async () => {
  $("start").disabled = true;
  try {
    if (video.srcObject) stop("Stopped.");
    else await start();
  } catch (error) {
    stop(`The camera cannot be used: ${error.message}.`);
  }
  $("start").textContent = video.srcObject ? "Stop" : "Start";
  $("start").disabled = false;
});
