// pulseox's default method, for a browser or Node. pulseox.d.mts documents each name.
// `make web` builds pulseox.wasm, which must lie beside this file. It is not a medical device.

const SLOWEST = 8; // Hz
const FASTEST = 20000;
const LONGEST_STEP = 0.3; // s between two frames; a longer one could hide a beat, and is a gap
const MOST_BACK = 2; // s, from one time to the next
const MOST_AHEAD = 3600;
const LEAP = 200; // periods between frames; milliseconds give 1000
const MOST_LEAPS = 3; // in a row
const READING = ["time", "spo2", "ratio", "pulseRate", "respirationRate", "perfusionIndex",
  "quality", "age", "status"];
const BEAT = ["time", "interval", "match"];

let compiled = null;

async function compile() {
  const url = new URL("./pulseox.wasm", import.meta.url);
  try {
    if (url.protocol === "file:") {
      const { readFile } = await import(/* webpackIgnore: true */ "node:fs/promises");
      return await WebAssembly.compile(await readFile(url));
    }
    return await WebAssembly.compile(await (await fetch(url)).arrayBuffer());
  } catch (cause) {
    throw new Error(`${url} cannot be loaded; build it with "make web", and serve it`, { cause });
  }
}

function numbers(name, values) {
  if (typeof values === "number") return [values];
  if (ArrayBuffer.isView(values) && typeof (values[0] ?? 0) === "number" && "length" in values) {
    return values;
  }
  if (Array.isArray(values) && values.every((value) => typeof value === "number")) return values;
  throw new TypeError(`${name} must be a number or an array of numbers, with NaN for a missing one`);
}

// Puts samples that were taken at known times on an even clock.
class Frames {
  #fs;
  #origin = NaN;
  #last = { time: -Infinity, red: NaN, ir: NaN };
  #made = 0;
  #leaps = 0;

  constructor(fs) {
    this.#fs = fs;
  }

  #check(times) {
    let [last, leaps] = [this.#last.time, this.#leaps];
    for (const time of times) {
      if (!Number.isFinite(time)) throw new RangeError(`time must be seconds, not ${time}`);
      const step = Number.isFinite(last) ? time - last : 0;
      leaps = step * this.#fs > LEAP ? leaps + 1 : 0;
      if (step < -MOST_BACK || step > MOST_AHEAD || leaps >= MOST_LEAPS) {
        throw new RangeError(`time goes from ${last} to ${time}; give it in seconds, or reset()`);
      }
      last = Math.max(last, time);
    }
    this.#leaps = leaps;
  }

  even(reds, irs, times) {
    this.#check(times);
    const out = [[], []];
    for (let i = 0; i < times.length; i++) {
      const [last, now] = [this.#last, { time: times[i], red: reds[i], ir: irs[i] }];
      if (now.time <= last.time) continue; // a frame that came twice, or late
      if (Number.isNaN(this.#origin)) this.#origin = now.time;
      const step = now.time - last.time;
      for (let back; (back = now.time - this.#origin - this.#made / this.#fs) >= 0; this.#made++) {
        const share = step > LONGEST_STEP ? NaN : back / step;
        out[0].push(back === 0 ? now.red : now.red + share * (last.red - now.red));
        out[1].push(back === 0 ? now.ir : now.ir + share * (last.ir - now.ir));
      }
      this.#last = now;
    }
    return out;
  }
}

export class Oximeter {
  #engine;
  #red;
  #ir;
  #wave;
  #result;
  #kind = null; // of the pushes so far
  #frames;

  static async create(fs) {
    compiled ??= await compile();
    const engine = (await WebAssembly.instantiate(compiled)).exports;
    fs ??= engine.exported_rate();
    if (typeof fs !== "number" || !(fs >= SLOWEST && fs <= FASTEST)) {
      throw new RangeError(`fs must be ${SLOWEST} to ${FASTEST} Hz, not ${fs}`);
    }
    return new Oximeter(engine, fs);
  }

  constructor(engine, fs) {
    if (!engine?.memory) throw new TypeError("make one with `await Oximeter.create(fs)`");
    // The module's memory never grows, so these views last.
    const size = engine.block_size();
    const shared = new Float64Array(engine.memory.buffer, engine.shared_memory(),
      3 * size + READING.length);
    [this.#red, this.#ir, this.#wave, this.#result] = [0, 1, 2, 3].map(
      (row) => shared.subarray(row * size, (row + 1) * size));
    this.#engine = engine;
    this.fs = fs;
    this.reset();
  }

  reset() {
    this.#kind = null;
    this.#frames = new Frames(this.fs);
    this.latest = null;
    this.waveform = new Float64Array(0);
    this.beats = [];
  }

  push(red, ir, { time } = {}) {
    return this.#take(true, numbers("red", red), numbers("ir", ir), time);
  }

  pushPleth(pleth, { time } = {}) {
    const samples = numbers("pleth", pleth);
    return this.#take(false, samples, samples, time);
  }

  #take(twoColours, red, ir, time) {
    const times = time === undefined ? null : numbers("time", time);
    for (const [name, values] of [["red", red], ["time", times ?? ir]]) {
      if (values.length === ir.length) continue;
      throw new RangeError(`${name} has ${values.length} values for ${ir.length} samples; ` +
        "give one for each");
    }
    const kind = `${twoColours ? "two colours" : "one channel"} with${times ? "" : "out"} time`;
    if (kind !== (this.#kind ?? kind)) {
      throw new Error(`this stream takes ${this.#kind}; call reset() to change over`);
    }
    if (times) [red, ir] = this.#frames.even(red, ir, times);
    if (!this.#kind) this.#engine.start(this.fs, twoColours);
    this.#kind = kind;
    return this.#measure(red, ir);
  }

  #measure(red, ir) {
    const readings = [];
    this.waveform = new Float64Array(ir.length);
    this.beats = [];
    for (let at = 0, count; at < ir.length; at += count) {
      count = Math.min(this.#engine.room(), ir.length - at);
      for (let i = 0; i < count; i++) {
        this.#red[i] = red[at + i];
        this.#ir[i] = ir[at + i];
      }
      const ready = this.#engine.add(count);
      this.waveform.set(this.#wave.subarray(0, count), at);
      if (!ready) continue;
      this.latest = this.#resultAs(READING);
      this.latest.statusNames = this.#namesOf(this.latest.status);
      readings.push(this.latest);
      while (this.#engine.next_beat()) this.beats.push(this.#resultAs(BEAT));
    }
    return readings;
  }

  #resultAs(fields) {
    const result = {};
    fields.forEach((name, i) => (result[name] = this.#result[i]));
    return result;
  }

  #namesOf(status) {
    const names = [];
    for (; status !== 0; status &= status - 1) {
      const text = new Uint8Array(this.#engine.memory.buffer, this.#engine.status_name(status));
      names.push(String.fromCharCode(...text.subarray(0, text.indexOf(0))));
    }
    return names;
  }
}
