/** One number, or many. NaN marks a missing sample. */
export type Samples = number | ArrayLike<number>;

export interface PushOptions {
  /**
   * When each sample was taken, in seconds on any clock, as a camera's frames have it. The samples
   * are then interpolated to the stream's rate. Give it in every push or in none.
   */
  time?: Samples;
}

/** One second's result. A value that cannot be measured is NaN, and `statusNames` says why. */
export interface Reading {
  /** Seconds from the first sample. */
  time: number;
  /** Oxygen saturation, %, by the curve that the library was exported with. */
  spo2: number;
  /** The ratio of ratios, R. */
  ratio: number;
  /** Beats a minute. */
  pulseRate: number;
  /** Breaths a minute. */
  respirationRate: number;
  /** The infrared pulse's height over its level, %. */
  perfusionIndex: number;
  /** How likely the reading is to be right, from 0 to 1. */
  quality: number;
  /** Seconds for which a value has been held; 0 if it is new. */
  age: number;
  /** The flags of pulseox.h. */
  status: number;
  /** Their names, such as "NO_FINGER". A plain good reading has none. */
  statusNames: string[];
}

export interface Beat {
  /** The middle of its upstroke, in seconds from the first sample. */
  time: number;
  /** Seconds since the beat before; NaN across a bad stretch. */
  interval: number;
  /** Its correlation with the average beat, from -1 to 1. */
  match: number;
}

/** A stream of one sensor's samples. A push that throws leaves it as it was. */
export class Oximeter {
  private constructor();
  /** Loads the engine. `fs` is the sample rate, 8 to 20,000 Hz; by default the exported one. */
  static create(fs?: number): Promise<Oximeter>;

  /** The sample rate, Hz. */
  readonly fs: number;
  /** The newest reading, or null before the first. */
  readonly latest: Reading | null;
  /** The last push's infrared pulse, upward and filtered for drawing, at `fs`. */
  readonly waveform: Float64Array;
  /** The beats that the last push completed. */
  readonly beats: Beat[];

  /** Takes raw light levels, DC included, and returns the readings that they complete. */
  push(red: Samples, ir: Samples, options?: PushOptions): Reading[];
  /** The same for one channel with its pulses upward. There is no SpO2. */
  pushPleth(pleth: Samples, options?: PushOptions): Reading[];
  /** Starts afresh, as for a new person. */
  reset(): void;
}
