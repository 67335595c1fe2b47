// Every tuned number of the default method, with its unit and its reason, in the order of the
// stages. A gain is the share of the way that an average moves toward each new value. A disparity
// is the difference of two values over their mean. Odds are natural log-odds.
//
// A reason gives a number's size. Its digits were then fitted on two thirds of the recordings in
// docs/accuracy.md, and on simulated signals.
#pragma once

#include "maths.hpp"

namespace pulseox::core {

// ---- The limits that a caller sees

inline constexpr double kLowestSampleRate = 8;       // Hz; under it a fast pulse aliases
inline constexpr double kHighestSampleRate = 20000;  // Hz; a frame's sums are still exact
inline constexpr int kLongestHold = 30;              // s
inline constexpr int kUsualHold = 4;                 // s; rides out a cough or a gain step
inline constexpr int kShortestAveraging = 2;         // s; the range of clinical oximeters
inline constexpr int kLongestAveraging = 16;         // s
inline constexpr float kSlowestRate = 18;            // bpm; leaves a pulse of 20 some room to vary
inline constexpr float kFastestRate = 260;           // bpm; a faster beat has too few frames

// ---- Frames

inline constexpr float kFrameRate = 25;         // Hz; holds a pulse's first harmonics
inline constexpr int kMostFramesInSecond = 40;  // frames run at up to 37.5 Hz
inline constexpr int kTriangleFrames = 2;       // that one sample has a part in
inline constexpr double kLargestSample = 1e30;  // the sums of larger ones would overflow a float
inline constexpr double kSumRounding = 1e-13;   // of a frame's sum, at most
inline constexpr float kLargestWholeStep = 0x1p32F;  // between two 32-bit samples
inline constexpr float kGlitchSteps =
    8;  // usual steps from frame to frame; no upstroke is this much steeper
inline constexpr float kStepMemory = 0.8F;        // a second; spans the flat part of a slow beat
inline constexpr float kFirstGlitchShare = 0.2F;  // of the level, until the steps are known
inline constexpr int kGlitchReturn = 3;           // a glitch comes back to within a third
inline constexpr float kTraceSeconds = 9;         // a spectrum's window, or two slow beats
inline constexpr int kTraceFrames = 384;          // those at 37.5 Hz, and a second more
inline constexpr float kSilence = 1e-12F;         // less than this is set to zero

// ---- The front end

inline constexpr float kBandLow = 0.8F;           // Hz; breathing and venous waves lie below
inline constexpr float kBandHigh = 6;             // Hz; above it there is more noise than pulse
inline constexpr float kHighestCorner = 0.42F;    // of the frame rate, for slow sensors
inline constexpr float kBaselineCorner = 0.03F;   // Hz; keeps the slowest breath
inline constexpr float kDriftCorner = 0.08F;      // Hz; takes a steady drift out of the slope
inline constexpr float kUpstrokeSeconds = 0.12F;  // the length of a pulse's rise
inline constexpr float kStartSeconds = 0.1F;      // an LED takes a few samples to come on
inline constexpr float kLongestBridge = 0.1F;     // s of missing samples that a beat survives
inline constexpr float kFastestChange = 3;        // of the light, a second; beyond a 25 % pulse
inline constexpr float kLeastHeight = 1e-4F;      // of the light; a perfusion index of 0.01 %
inline constexpr float kHumLeak = 0.1F;           // of mains hum gets through the filters, at most
inline constexpr float kPlethChange = 1e-3F;      // a pleth is scaled to this change a frame...
inline constexpr float kPlethRange = 300;         // ...again once it is this many times off
inline constexpr float kSwingWithoutDc = 1;       // of the level; light swings far less
inline constexpr float kTravel = 1.2F;            // ranges a second; a step travels only one
inline constexpr int kSecondsWithoutDc = 6;       // of evidence, to say that DC is gone
inline constexpr float kDeadRoughness = 2;        // between a pulse's and white noise's
inline constexpr float kLiveRoughness = 0.6F;     // a plain pulse's
inline constexpr int kDeadSeconds = 3;            // before a channel is given up

// ---- Flat stretches

inline constexpr float kFlatSeconds = 2.4F;  // a slow, coarsely converted beat is flat for less
inline constexpr float kFlatSecondsAfterJump = 0.3F;  // a jump leaves no such doubt
inline constexpr float kJumpSteps = 8;                // usual steps
inline constexpr float kAbruptShare = 0.1F;           // of a usual step; a crest is met more gently
inline constexpr int kStepStride = 4;                 // frames; a sample of the steps is enough
inline constexpr float kStepGain = 0.125F;            // so the usual step spans about a second
inline constexpr float kStepOutlier = 4;  // usual steps; a jump teaches no more than this

// ---- The two colours

inline constexpr int kColourSeconds = 4;          // holds a whole beat of the slowest pulse
inline constexpr float kLagLeftover = 0.1F;       // of red's power; more hides the lag
inline constexpr float kLagGain = 0.05F;          // a sensor's lag never changes
inline constexpr float kLeastHalfLag = 0.01F;     // frames; less does not move R
inline constexpr float kCoherentLeftover = 0.3F;  // of red's power; noise leaves nearly all

// ---- Upstrokes

inline constexpr int kMostUpstrokes = 80;            // 16 s of the fastest pulse
inline constexpr float kUpstrokeMemory = 11;         // s; the rate's window and one more beat
inline constexpr float kUpstrokeReach = 0.12F;       // s on each side, to the foot and the crest
inline constexpr float kUpstrokesApart = 0.08F;      // s; closer peaks are one ragged rise
inline constexpr float kRiseWeight = 0.34F;          // of the foot against the crest
inline constexpr float kSlopeWeight = 0.55F;         // of the slope against how it stands out
inline constexpr float kNegligibleUpstroke = 0.03F;  // of the strongest; not worth keeping
inline constexpr float kStrengthMemory = 0.5F;       // a second, so that a knock is soon forgotten
inline constexpr float kFaintestSlope = 1e-9F;       // its cube is still a normal float
inline constexpr float kSkewGain = 0.3F;             // spans a slow beat
inline constexpr float kSkewRestart = 30;            // a fall in power that ends a knock
inline constexpr int kPolaritySeconds = 20;          // that the polarity is judged over
inline constexpr float kUpsideDownSkew = 0.15F;      // the right way up has the benefit of doubt
inline constexpr float kFirstSkewDoubt = 6;          // times more in the first second
inline constexpr float kTroughSay = 0.3F;            // of sharp troughs, beside that of a slow rise
inline constexpr float kRingingCrests = 0.4F;  // skew; a sensor that rings has crests this sharp...
inline constexpr float kRingingFrom = 0.15F;   // ...and falls faster than it rises, by this skew
inline constexpr float kRingingTo = 0.3F;      // skew; from here on it surely does

// ---- Which upstrokes are beats

inline constexpr int kNeighbourSeconds = 3;  // on each side; holds a beat of the slowest pulse
inline constexpr float kFaintBeat = 0.14F;   // of its neighbours; a premature beat has more
inline constexpr float kRingingFaint =
    0.17F;  // more, if the sensor rings: its third hump is this strong
inline constexpr float kRingingDicrotic =
    0.12F;                                     // more for the dicrotic wave, which ringing enlarges
inline constexpr float kLeadInSeconds = 0.2F;  // no beat comes so soon before another...
inline constexpr float kLeadInShare = 0.75F;   // ...unless it is nearly as strong
inline constexpr float kDicroticShare = 0.7F;  // of its beat's strength, at most
inline constexpr float kDicroticFade = 0.35F;  // s after the upstroke; few come later...
inline constexpr float kDicroticEnd = 0.48F;   // ...and none after this
inline constexpr float kUsualUpstrokeWidth = 0.07F;  // s; a slower rise has a later dicrotic wave
inline constexpr float kLatestDicrotic = 1.5F;       // times the usual time
inline constexpr int kBeatsForRhythm = 3;            // fewer have no rhythm to speak of
inline constexpr int kRhythmIntervals = 9;           // that the usual interval is the median of
inline constexpr float kOddestInterval = 0.6F;       // disparity; a missed beat gives about this
inline constexpr float kRhythmSay = 5;               // odds for each squared disparity
inline constexpr float kBeyondRhythm = 6;    // a margin this large, or small, is no close call
inline constexpr float kUnrestScale = 0.1F;  // the disparity that halves the rhythm's say
inline constexpr float kClearMargin = 0.5F;  // disparity from the bar that leaves no doubt
inline constexpr int kMostLinks =
    56;  // beats in the train: 10 s at the fastest rate, or 16 s at 200 bpm
inline constexpr float kPeriodGain = 0.25F;  // spans about as many beats as the rhythm's median

// ---- A beat's wave

inline constexpr int kWaveFrames = 32;         // a rise, a crest and a dicrotic wave
inline constexpr int kWaveLead = 8;            // of them come before the upstroke
inline constexpr float kBeatLead = 0.3F;       // of a period comes before the upstroke
inline constexpr float kShortestWave = 0.24F;  // s; the period of the fastest pulse
inline constexpr float kLongestPeriod = 3.3F;  // s; that of the slowest
inline constexpr float kRiseBefore = 0.14F;    // s; the part of a wave that all beats share
inline constexpr float kRiseAfter = 0.22F;     // s
inline constexpr float kStepTail = 0.3F;       // s for which the filters remember a step
inline constexpr int kOutlinePoints = 32;      // in a period
inline constexpr double kCrestWidth = 0.2;     // periods; merges a crest with its shoulder
inline constexpr int kUsualCrestPoint = 14;    // of the outline
inline constexpr int kCrestReach = 5;          // points on each side of it
inline constexpr float kCrestShift = 0.012F;   // s; the most that a crest moves its beat
inline constexpr float kCrestGain = 0.1F;      // the usual crest spans a few breaths
inline constexpr float kAverageGain = 0.15F;   // as does the average beat
inline constexpr float kLargestShape = 1e4F;   // the sum of a night of outlines
inline constexpr float kLeastMatch = 0.6F;     // correlation with it, for a good beat...
inline constexpr float kLeastLikeness = 0.9F;  // ...unless its rise has this with the last one's
inline constexpr float kPlainMatch = 0.97F;    // noise does not come this near to the average

// ---- Whether the beats are a pulse

inline constexpr int kMostBeats = 32;  // in the log: 16 s at 120 bpm, and enough for R at any rate
inline constexpr float kLongestPause = 4;       // s; after it a beat starts a new run
inline constexpr float kUnknownTiming = 0.15F;  // disparity; is no evidence either way
// Likeness beyond these says no more, and the logarithms stay finite.
inline constexpr float kBestLikeness = 0.003F;
inline constexpr float kBestTiming = 0.018F;
inline constexpr float kMostSkew = 1.5F;  // more skew than this says no more
inline constexpr float kLeastSkew =
    0.1F;  // a fast pulse may have none, so less does not count against it
inline constexpr float kCrestHandicap = 0.35F;  // skew; sharp crests say less than a steep rise
// A logistic regression of beats against the bumps of simulated noise; see Resemblance.
inline constexpr float kEvidenceBias = -9.1F;
inline constexpr float kEvidenceRise = -1.03F;
inline constexpr float kEvidenceWhole = -0.93F;
inline constexpr float kEvidenceTiming = -1.32F;
inline constexpr float kEvidenceSkew = 3.5F;
inline constexpr float kWorstEvidence = -2.5F;  // odds; one odd beat does not lose the pulse...
inline constexpr float kUsualWave =
    0.6F;  // s; a shorter wave still holds the rise, which says the most
inline constexpr float kSlowestSmoothPulse = 2.2F;  // s; breathing is seldom quicker
inline constexpr float kBriefSkew = 0.7F;           // a sine has none, and a slow pulse twice this
inline constexpr float kBestEvidence = 4.5F;  // ...and one pair of like bumps does not make one
inline constexpr float kPlainEvidence = 2;  // odds; with less, the beat before the last is tried...
inline constexpr float kSecondTry = 1;  // ...at this cost, since noise gains by a second try too
inline constexpr float kBenefitOfDoubt = 0.93F;  // odds for each beat, once there is a pulse
inline constexpr float kEnoughEvidence = 8.2F;   // odds; noise very seldom reaches it
inline constexpr float kSureEvidence = 5;        // odds that keep the beats sure
inline constexpr float kMostEvidence = 10;       // odds; so seven bumps of noise use it all up
inline constexpr float kLongestDoubt = 8;        // s without a sure beat that end the lock

// ---- The rate from the beats

inline constexpr float kRateSeconds = 10;    // s; spans two breaths, and so their effect
inline constexpr float kLeastIntervals = 2;  // however short the averaging
inline constexpr float kShortestRun = 1.7F;  // s; over less, one breath moves a fast rate too far
inline constexpr float kOverduePeriods = 2;  // a beat is measured a period after the last...
inline constexpr float kOverdueSeconds = 0.3F;  // ...and a beat may be this many s late
inline constexpr float kMostOverdue = 6;        // s; with the hold, 10 s after the last beat
inline constexpr float kPause = 1.7F;           // periods; a longer interval hides a beat
inline constexpr float kLongInterval = 1.3F;    // periods; from here on it might
inline constexpr float kUsualRate = 90;         // bpm
inline constexpr float kHalvedRateFrom = 70;    // bpm; a faster pulse is seldom half the heart's...
inline constexpr float kHalvedRateTo = 40;      // ...and a slower one often is
inline constexpr float kIrregularUnrest = 0.11F;  // mean disparity; breathing gives less
inline constexpr float kPrematureUnrest = 0.27F;  // disparity of an early beat and its pause
// A logistic regression of counts within 5 bpm of the ECG's against the rest; see Doubts.
inline constexpr float kOddsBias = 6.33F;
inline constexpr float kOddsCloseCalls = -1;
inline constexpr float kOddsHidden = -2.8F;
inline constexpr float kOddsDisorder = -9.8F;
inline constexpr float kOddsFaint = -2.8F;
inline constexpr float kOddsOffBeat = -3.5F;
inline constexpr float kOddsSlow = -2.9F;

// ---- R from the beats

inline constexpr float kShortestRatioSeconds = 4;  // a breath, which moves R a little
inline constexpr float kLongestRatioSeconds = 11;  // any longer would hide a fall
inline constexpr float kWantedError = 0.02F;       // in R; half a point of SpO2
inline constexpr float kNoisyError = 0.033F;       // in R; beyond it the bias of the beats shows
inline constexpr int kBeatsForRatio = 3;        // however short the averaging, if there are so many
inline constexpr float kWorstError = 0.12F;     // in R; three points
inline constexpr float kNoiseValuesInBeat = 6;  // that are independent, in the pulse's band
inline constexpr float kMisfitSlack = 0.2F;     // of a beat's power; halves its weight
inline constexpr float kLeastRatio = 0.1F;      // no blood gives less
inline constexpr float kErrorsFromZero = 3;     // for red to show the pulse at all

// ---- Movement

inline constexpr int kWatchSeconds = 2;           // long enough for a beat, and quick to tell
inline constexpr int kWatchMemory = 12;           // s; spans a few breaths
inline constexpr float kSurge = 2.5F;             // times the power; a sigh gives less
inline constexpr float kSplit = 4;                // times the usual leftover...
inline constexpr float kSplitShare = 0.0073F;     // ...and this share of the pulse's power
inline constexpr float kCalmAgain = 0.6F;         // of either limit
inline constexpr float kSurgeFade = 1.01F;        // a second; a larger pulse is believed in minutes
inline constexpr float kPlethSurgeFade = 1.2F;    // a second; or in seconds, with one channel
inline constexpr float kMixedShare = 0.01F;       // leftover that may be a second source
inline constexpr float kRestless = 1.5F;          // times the lost pulse's power
inline constexpr float kLeastMovement = 0.0015F;  // RMS, as a share of the light
inline constexpr float kSlowestMovement = 0.4F;   // Hz; slower is breathing
inline constexpr float kStillAcceleration = 0.08F;  // g RMS; a walk gives several times this
inline constexpr float kMostAcceleration = 100;     // g; more is no reading

// ---- Spectra

inline constexpr float kWindowSeconds = 8;       // parts lines 10 bpm apart
inline constexpr float kShortestWindow = 7.5F;   // s; with less, a harmonic can pass for the line
inline constexpr float kLeastPointRate = 11.9F;  // Hz; holds the band
inline constexpr int kMostWindowPoints = 192;    // at up to twice that rate
inline constexpr int kMostWindowFrames = 320;    // at the highest frame rate
inline constexpr float kBinWidth = 3.75F;        // bpm; half of what the window can part
inline constexpr int kBinsBelowFirst = 5;        // so the first is at 19 bpm...
inline constexpr int kBins = 96;                 // ...and the last at 375
inline constexpr float kTaperSteepness = 2.3F;   // a Hann window with a flat top: narrower lines
inline constexpr float kLeastWeight = 0.03F;     // of the loudest moment
inline constexpr int kLags = 3;                  // points; let the fit shift and shape each axis
inline constexpr float kFitGain = 0.28F;         // the fit spans a few windows
inline constexpr float kRidgeShare = 0.19F;      // of an axis's power
inline constexpr float kRidgeAcceleration = 0.014F;  // g; the pulse itself shakes a wrist less
inline constexpr float kFaintSteps = 0.02F;          // g; a lower line is no step

// ---- The rate from the spectra

inline constexpr float kSlowestLine = 38;        // bpm; below it breathing and venous waves rule
inline constexpr int kLineBins = 2;              // on each side of a line's peak
inline constexpr int kAroundBins = 8;            // beyond them, that it is compared with
inline constexpr float kLeakage = 0.03F;         // of the mean bin; the taper leaks this much
inline constexpr float kLeastLeftover = 1e-3F;   // of infrared's power; less is rounding or lag
inline constexpr float kNoisePeakedness = 2.5F;  // the mean square of a spectrum with mean 1
inline constexpr float kPulsePeakedness = 5;     // that of one with a few lines
inline constexpr int kWanderBins = 3;            // the furthest that a rate moves in a second
inline constexpr float kWander = 2.6F;           // bpm a second
inline constexpr float kClimb = 3.1F;            // bpm a second, when exercise starts
inline constexpr float kEffortGain = 0.041F;     // the heart takes half a minute to follow
inline constexpr float kLeapChance = 1e-10F;     // for each bin and second
inline constexpr float kLeapChanceInDoubt = 0.0001F;  // the same, while no line is trusted
inline constexpr float kStepPenalty = 2.4F;           // leaves a third of the tallest step line
inline constexpr float kHarmonicShare = 3;    // a second harmonic has about a third of the power
inline constexpr float kHarmonicSay = 0.44F;  // beside the line's own 1
inline constexpr float kRawSay = 0.14F;  // likewise; keeps a pulse that the canceller has taken
inline constexpr float kSpectrumFloor = 0.034F;  // of the mean bin; no window rules a rate out
inline constexpr float kPlacingFloor = 0.021F;   // of the mean bin; keeps a line's place defined
inline constexpr float kLeap = 12;               // bpm in a second; this is another line
inline constexpr float kLineShare = 0.5F;        // of a pulse's power is in its first line
inline constexpr float kFadedLine = 0.1F;        // of the line's usual power; it has stopped
inline constexpr float kFadedPulse = 0.08F;      // likewise, of the last seconds' power
inline constexpr float kLeastRms = 0.3F;         // a pulse's RMS over its height
inline constexpr float kLineGain = 0.1F;         // a line's usual power spans a few breaths
inline constexpr float kLineMemory = 0.98F;      // a second; a lost line is forgotten in minutes
inline constexpr float kTallestLine =
    0.23F;  // of the known pulse's power, in a bin; more counts against it
inline constexpr float kSwollenLine =
    4.3F;  // times that power; a pulse does not grow so in seconds
// A line gains trust each second by how far it and its harmonic stand out.
inline constexpr float kTrustBias = -4.6F;
inline constexpr float kTrustFirst = 0.94F;
inline constexpr float kTrustSecond = 0.76F;
inline constexpr float kTrustShare = 0.7F;
inline constexpr float kTrustMoving = 2.3F;
inline constexpr float kKnownPulseCredit =
    0.3F;  // of the credit for exercise, if there was a pulse just now
inline constexpr float kMostGain = 3.2F;    // in a second, since windows overlap
inline constexpr float kHopelessGain = -1;  // one more second of signal will not make a line of it
inline constexpr float kTrustOfBeats = 7;   // for each second in which the beats leave no doubt
inline constexpr float kAtSteps = 0.64F;    // of the tallest step line
inline constexpr float kMostlyCancelled = 0.26F;  // of a bin's power is left
inline constexpr float kFastestNewLine = 190;     // bpm; few hearts go faster
inline constexpr int kStepHarmonics = 2;  // the light follows the steps, but not in a straight line
inline constexpr float kEnoughTrust =
    20;  // at rest, where noise in a narrow band can last for seconds
inline constexpr float kEnoughTrustMoving = 6;  // in exercise
inline constexpr float kMostTrust = 21;         // so a line that has gone is given up in seconds
// A logistic regression of lines within 5 bpm of the ECG's rate against the rest.
inline constexpr float kLineBias = -4.2F;
inline constexpr float kLineFirst = 0.55F;
inline constexpr float kLineShareOdds = 0.5F;
inline constexpr float kLineBelief = 5;
inline constexpr float kLineSecond = 0.35F;

// ---- R through movement

inline constexpr float kHarmonicReach = 7.4F;    // bpm on each side: the window's own line
inline constexpr float kHarmonicSpread = 1;      // bpm more for each order, as the rate varies
inline constexpr float kWidestHarmonic = 0.3F;   // of the rate, to leave bins between them
inline constexpr int kSmoothingBins = 3;         // on each side, to judge the movement near a bin
inline constexpr int kSeparationRounds = 2;      // a third changes nothing
inline constexpr float kMovementFloor = 0.023F;  // of the mean bin; no bin is trusted without limit
inline constexpr float kBinsInValue = 1.3F;      // neighbouring bins are not independent
inline constexpr float kWindowOverlap = 5;       // nor are windows a second apart
inline constexpr float kLeastRealShare = 0.2F;   // keeps the correction for noise finite
inline constexpr float kClearPulse = 0.74F;      // the most noise beside the clean pulse's power
inline constexpr float kLeastFirstHarmonic = 0.14F;  // of its power; every pulse has more
inline constexpr float kHarmonicsShare = 0.91F;      // of a pulse's RMS is in its harmonics
inline constexpr float kHeightOverRms = 4;           // of a usual pulse in the band
inline constexpr float kSizeGain = 0.2F;             // spans a breath
inline constexpr float kKnownSizeError = 0.03F;      // shares of the pulse's size
inline constexpr float kSizeWander = 0.008F;         // in a second
inline constexpr float kSizeSwing = 0.063F;          // with each breath
inline constexpr float kSizeErrors = 3.4F;           // standard errors; further off is no pulse
inline constexpr int kRatioMemory = 30;              // s for which the last R says anything
inline constexpr float kRatioReach = 0.15F;          // that R may be off by...
inline constexpr float kRatioWander = 0.02F;         // ...and move in a second: half a point
inline constexpr float kRatioLeap = 0.11F;           // further than this is another source
inline constexpr float kRatioDrift =
    0.02F;                                 // in a second, as a rule; an error as large is averaged
inline constexpr float kMostSurprise = 4;  // odds; the fit can always overrule the past
inline constexpr float kNoiseInRatio = 0.13F;  // of the noise's power ends up in R's variance
inline constexpr float kWorstSeparationError = 0.1F;  // in R; two and a half points
inline constexpr float kMovedShare = 0.55F;           // of the pulse's power; breathing leaves less
inline constexpr float kSomeMovement = 0.5F;  // of the pulse's power; less is measured as noise
inline constexpr float kNoiseInWeight = 5;    // times the noise halves a bin's weight
inline constexpr float kMostLeak = 0.85F;  // of what lies between the harmonics may be the pulse's
inline constexpr float kCoherentMovement = 0.45F;  // of what lies between the harmonics
inline constexpr float kDistinctRatios = 0.12F;    // between R and Q
inline constexpr float kSlowestRival = 49;   // bpm; a slower line is a venous wave or breathing
inline constexpr float kRivalShare = 0.18F;  // of a source's power in one line; shaking has less
inline constexpr float kRivalSize = 0.01F;   // of the supposed pulse's power

// ---- The verdict

inline constexpr float kPlainOdds = 2.8F;         // the spectrum could not change such a verdict
inline constexpr float kAgreement = 0.04F;        // disparity of two rates that are the same...
inline constexpr float kDisagreement = 0.12F;     // ...and of two that are not
inline constexpr float kLineForBeats = 0.72F;     // odds that a sure candidate adds to the other...
inline constexpr float kLineAgainstBeats = 1.4F;  // ...or takes from it
inline constexpr float kBeatsAgainstLine = 5;     // the same, of the beats against the line
inline constexpr float kSameRhythm = 0.15F;       // disparity from the last rate
inline constexpr float kLineFirstInMovement = 1;  // odds; movement shifts beats more than lines
inline constexpr float kLeastBeatOdds = 0.55F;    // a rate is shown only if it is more likely right
inline constexpr float kLeastLineOdds = 2.2F;     // at rest a pulse should show its beats too
inline constexpr float kLeastMovingOdds =
    1.1F;  // in movement, a line that is wrong is seldom far off
inline constexpr float kLeastExerciseOdds = -0.2F;  // and even less so once the steps are cancelled
inline constexpr float kOverconfidence =
    0.5F;  // odds; the better of two candidates looks better than it is
inline constexpr float kExerciseCredit = 0.25F;  // odds; in exercise a true line stands out less

// ---- Readings

inline constexpr float kRecentSeconds = 3;         // for which a fault explains a missing value
inline constexpr int kWarmUpSeconds = 6;           // a usual pulse is found within them
inline constexpr int kRateMemory = 8;              // s for which the last rate says anything
inline constexpr float kDimmed = 0.15F;            // of the light that there was with a pulse
inline constexpr int kFingerMemory = 30;           // s
inline constexpr float kLowPerfusionIndex = 0.3F;  // %; where clinical oximeters warn
inline constexpr float kHeldQuality = 0.6F;        // a held rate is right this much as often
inline constexpr float kUncountedQuality = 0.5F;   // of an SpO2 that has no rate to bear it out
inline constexpr float kImplausibleRatio = 1.5F;   // swapped colours turn 0.4 to 0.65 into more
inline constexpr int kSwapPatience = 5;            // s of such an R before it is flagged

// ---- Breathing

inline constexpr float kBreathGridRate = 2.5F;      // Hz; over twice the fastest breath
inline constexpr int kBreathPoints = 64;            // 26 s: three slow breaths
inline constexpr int kBreathHop = 16;               // points between spectra
inline constexpr int kSlowestBreath = 3;            // a minute, in the first bin; each is one more
inline constexpr int kBreathBins = 56;              // up to 58 a minute
inline constexpr int kBreathPeakBins = 2;           // on each side of a peak
inline constexpr int kFastestVesselWave = 6;        // a minute
inline constexpr float kSlowestShownBreath = 5.5F;  // a minute; slower is the vessels'
inline constexpr float kBesideVesselWave = 0.3F;    // of its power makes another peak the breath
inline constexpr float kLongestBreathGap = 12;      // s without a good beat; then it starts again
inline constexpr float kBreathMatch = 0.7F;         // a beat less like the average is left out
// Changes under these shares of a beat's height, height and interval are errors of measurement.
inline constexpr float kBaselineError = 0.003F;
inline constexpr float kHeightError = 0.005F;
inline constexpr float kIntervalError = 0.001F;
inline constexpr float kBaselineSay = 0.55F;      // the baseline follows breathing most closely...
inline constexpr float kHeightSay = 0.18F;        // ...and the height least
inline constexpr float kBreathSizeGain = 0.03F;   // spans half the window
inline constexpr float kBreathOutlier = 2.5F;     // usual changes; an odd beat counts no more
inline constexpr float kBreathPole = 0.5F;        // a high-pass at 0.3 Hz
inline constexpr float kBreathMemory = 0.75F;     // from one spectrum to the next
inline constexpr float kQuietSeries = 500;        // power; a series that barely moves has no say
inline constexpr float kBreathHarmonic = 0.7F;    // of its power goes to the first line
inline constexpr float kClearBreath = 0.17F;      // of all the power; twice what chance gives
inline constexpr float kFirstBreathDoubt = 0.1F;  // more, before any averaging
inline constexpr float kBreathRival = 0.95F;      // of the peak; then neither is shown

}  // namespace pulseox::core
