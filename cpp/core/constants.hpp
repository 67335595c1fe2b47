// Every tuned number of the default method, in the order of the stages. Each comment gives the unit
// and the trade-off, so that the number can be chosen again; `pulseox score` shows what a change
// does.
//
// A gain is the share of the way that an average moves toward each new value. A disparity is the
// difference of two values over their mean. Odds are natural log-odds.
#pragma once

#include "maths.hpp"

namespace pulseox::core {

// ---- The limits that a caller sees

// Hz. Under the first a fast pulse aliases, and over the second a frame's sums are no longer exact.
inline constexpr double kLowestSampleRate = 8;
inline constexpr double kHighestSampleRate = 20000;
// s. A longer hold rides out a cough or a step in gain, and shows a lost pulse for longer.
inline constexpr int kLongestHold = 30;
inline constexpr int kUsualHold = 4;
// s. The range that clinical oximeters offer.
inline constexpr int kShortestAveraging = 2;
inline constexpr int kLongestAveraging = 16;
// bpm. A pulse of 20 needs room to vary, and a beat faster than this has too few frames.
inline constexpr float kSlowestRate = 18;
inline constexpr float kFastestRate = 260;

// ---- Frames

// Hz. More would keep a fast pulse's third harmonic, and every later stage would cost more.
inline constexpr float kFrameRate = 25;
// Raw frames come at up to 37.5 Hz, and the sampler may hold two samples over.
inline constexpr int kMostFramesInSecond = 40;
// Under so many Hz a pulse's harmonics alias, and would pass for uneven beats. Smoothing damps
// them, but also blunts the upstroke. 0 is none, and 1 a B-spline.
inline constexpr float kSlowSensor = 15;
inline constexpr float kSlowSmoothing = 1.5F;
// The averaging gives each sample a part in so many frames.
inline constexpr int kTriangleFrames = 2;
// The sums of larger ones would overflow a float.
inline constexpr double kLargestSample = 1e30;
// A change under this share of a frame's sum is rounding.
inline constexpr double kSumRounding = 1e-13;
// A glitch leaps so many times the usual step. With fewer, a steep upstroke would be one. The usual
// step fades by this factor a second: any faster, and a slow pulse's next beat would be one.
inline constexpr float kGlitchSteps = 8;
inline constexpr float kStepMemory = 0.8F;
// A glitch comes back to within its size over this. More would miss those on a slope, and less
// would take steps for glitches.
inline constexpr int kGlitchReturn = 3;
// A spectrum's window or two of the slowest beats must fit. The spare frames cost RAM, and save
// sliding the rows each second.
inline constexpr float kTraceSeconds = 9;
inline constexpr int kTraceFrames = 280;
// Less is set to zero, or silence would end in slow denormal numbers.
inline constexpr float kSilence = 1e-12F;

// ---- The front end

// Hz. Higher keeps more breathing out of R, and less of a slow pulse in it.
inline constexpr float kBandLow = 0.8F;
// Hz. Higher gives sharper upstrokes, and more noise and hum.
inline constexpr float kBandHigh = 6;
// Hz. Higher would lose the slowest breaths, and lower would let drift swamp them.
inline constexpr float kBaselineCorner = 0.03F;
// Hz. It takes a steady drift out of the slope. Higher would bend a slow beat's run-off.
inline constexpr float kDriftCorner = 0.08F;
// The slope is taken over a pulse's rise. Shorter is noisier, and longer merges a fast pulse's
// beats.
inline constexpr float kUpstrokeSeconds = 0.12F;
// An LED takes a few samples to come on. Waiting longer delays the first reading.
inline constexpr float kStartSeconds = 0.1F;
// s of missing samples that a beat survives. A longer stretch could hide a whole upstroke.
inline constexpr float kLongestBridge = 0.1F;
// s. Across a gap up to this long the level's change is kept, or a stall that recurs would step the
// baseline and pass for breathing. Across a longer one the sensor may have moved.
inline constexpr float kLongestStall = 0.6F;
// Of the light, a second. It is just beyond a pulse of 25 %, so anything faster is a step.
inline constexpr float kFastestChange = 3;
// Unless it is under this share of a second's travel, and of the light. Higher bars would let the
// noise of an empty sensor through.
inline constexpr float kUsualOverTravel = 0.12F;
inline constexpr float kLargestSwing = 0.4F;
// A slower change is a step if it is this share of the light, and of a second's travel, and so many
// times any other change within so many frames. Lower bars catch smaller steps in offset, and take
// jerks of movement for steps.
inline constexpr float kLeastStep = 0.025F;
inline constexpr float kStepOverTravel = 0.75F;
inline constexpr int kStepReach = 4;
inline constexpr float kStepAlone = 4;
// Of the light: a perfusion index of 0.01 %. Lower would let a trace of flicker pass for a pulse.
inline constexpr float kLeastHeight = 1e-4F;
// The most of mains hum that the filters let through. More would refuse a weak pulse under hum.
inline constexpr float kHumLeak = 0.1F;
// A pleth is scaled to this change a frame, and again once it is so many times off. A narrower
// range would scale it at each knock, and a wider one would let its cubes overflow.
inline constexpr float kPlethChange = 1e-3F;
inline constexpr float kPlethRange = 300;
// Samples have no DC if they swing by this share of their level, and travel so many times their
// range, for so many seconds. With less of any, a finger that comes and goes would look so too.
inline constexpr float kSwingWithoutDc = 1;
inline constexpr float kTravel = 1.2F;
inline constexpr int kSecondsWithoutDc = 6;
// White noise has a roughness of 2.7, and a pulse under 1. A channel is dead if it is over the
// first while the other is under the second. Closer bars, or fewer seconds, give up on a weak red.
inline constexpr float kDeadRoughness = 2;
inline constexpr float kLiveRoughness = 0.6F;
inline constexpr int kDeadSeconds = 3;

// ---- Green

// Times the steepest recent change. Less takes a stronger beat for a glitch, and more lets steps
// in.
inline constexpr float kGreenLeap = 3;
// Green is sound if it is at most so many times as rough as infrared, and travels this share as
// far. Looser bars would let a dim or dying LED guide.
inline constexpr float kGreenSlack = 1.3F;
inline constexpr float kFaintGreen = 0.15F;
// s. With fewer the guide would change to and fro, and with more a dead green would silence all.
inline constexpr int kGreenPatience = 5;

// ---- Flat stretches

// A slow, coarsely converted beat is flat for nearly the first. A jump leaves no such doubt, so a
// finger that has left is told sooner.
inline constexpr float kFlatSeconds = 2.4F;
inline constexpr float kFlatSecondsAfterJump = 0.3F;
// Usual steps. With fewer, an upstroke would be a jump.
inline constexpr float kJumpSteps = 8;
// Of a usual step. A crest is met more gently than this, and a ceiling less.
inline constexpr float kAbruptShare = 0.1F;
// A jump teaches the usual step no more than so many times itself. Less would be slow to follow a
// rise in gain.
inline constexpr float kStepOutlier = 4;

// ---- The two colours

// Shorter could fall between two beats of the slowest pulse, and longer is slow to see movement
// end.
inline constexpr int kColourSeconds = 4;
// A lag is learnt from seconds in which less than this share of red is left over. A looser bar or a
// higher gain learns it sooner, and takes more movement for it.
inline constexpr float kLagLeftover = 0.1F;
inline constexpr float kLagGain = 0.2F;
// Frames. The first allows for a sketch at 8 Hz that reads one LED a sample late. Under the second
// R does not move, so the work is saved.
inline constexpr float kMostHalfLag = 1.7F;
inline constexpr float kLeastHalfLag = 0.01F;
// Of red's power. Noise leaves nearly all of it, and a second source little.
inline constexpr float kCoherentLeftover = 0.3F;

// ---- Upstrokes

// Room for 16 s of the fastest pulse. In noise the oldest make way.
inline constexpr int kMostUpstrokes = 80;
// s. The rate's window and one more beat.
inline constexpr float kUpstrokeMemory = 11;
// s on each side, to the foot and the crest. Longer delays each beat, and reaches a fast pulse's
// next.
inline constexpr float kUpstrokeReach = 0.12F;
// s. Closer peaks of the slope are one ragged rise. Wider would lose a beat behind a ripple.
inline constexpr float kUpstrokesApart = 0.08F;
// An upstroke stands out from the slope before it by this weight, and from that after it by the
// rest. The first counts for at most so many times the second, or the end of a fall would be a
// beat.
inline constexpr float kRiseWeight = 0.34F;
inline constexpr float kMostRise = 3;
// Of the slope itself, against how it stands out. More favours a beat over its dicrotic wave, and
// less finds a weak beat on a strong one's downslope.
inline constexpr float kSlopeWeight = 0.55F;
// One under this share of the strongest is not kept, which saves time and room. The strongest fades
// by this factor a second: slower, and a knock would hide the beats after it.
inline constexpr float kNegligibleUpstroke = 0.03F;
inline constexpr float kStrengthMemory = 0.5F;
// Its cube is still a normal float.
inline constexpr float kFaintestSlope = 1e-9F;
// The skew must span a slow beat, but a fall in power by this factor ends a knock, and starts it
// afresh.
inline constexpr float kSkewGain = 0.3F;
inline constexpr float kSkewRestart = 30;
// Longer is steadier on a pulse with little skew, and slower to mend a wrong start.
inline constexpr int kPolaritySeconds = 20;
// The right way up has the benefit of this much doubt, and so many times more in the first second.
// More leaves a round, inverted pulse as it is, and less turns over a fast one.
inline constexpr float kUpsideDownSkew = 0.15F;
inline constexpr float kFirstSkewDoubt = 6;
// Skews. A sensor that rings has crests this sharp, and falls faster than it rises by between the
// other two. Lower bars would cost other sensors their weak beats.
inline constexpr float kRingingCrests = 0.4F;
inline constexpr float kRingingFrom = 0.15F;
inline constexpr float kRingingTo = 0.3F;

// ---- Which upstrokes are beats

// On each side. Fewer might hold no beat of the slowest pulse, and more would let a knock hide
// more.
inline constexpr int kNeighbourSeconds = 3;
// Of its neighbours. Higher loses premature beats, and lower counts ripples.
inline constexpr float kFaintBeat = 0.14F;
// A sensor that rings makes ripples and dicrotic waves taller by about so much.
inline constexpr float kRingingFaint = 0.17F;
inline constexpr float kRingingDicrotic = 0.12F;
// An upstroke so soon before another is its lead-in, unless it has this share of its strength.
// Longer would halve the fastest pulse.
inline constexpr float kLeadInSeconds = 0.2F;
inline constexpr float kLeadInShare = 0.75F;
// Of its beat's strength, at most. Higher loses early beats, and lower doubles a young person's
// pulse.
inline constexpr float kDicroticShare = 0.7F;
// s after the upstroke. Few dicrotic waves come later than the first, and no tall one after the
// second. Later times cost the weak beats of a fast pulse.
inline constexpr float kDicroticFade = 0.35F;
inline constexpr float kDicroticEnd = 0.48F;
// A rise that is slower than so many s has a later dicrotic wave, by up to this factor.
inline constexpr float kUsualUpstrokeWidth = 0.07F;
inline constexpr float kLatestDicrotic = 1.5F;
// A wave with this much of the usual allowance may come as late as so many s. Without it a slow
// pulse is doubled, and with more a weak beat at 100 bpm is lost.
inline constexpr float kLateDicrotic = 0.38F;
inline constexpr float kLateDicroticEnd = 0.66F;
// Such a wave falls at under this share of the speed of its rise, and a weak beat at more.
inline constexpr float kWaveFall = 0.3F;
// The usual interval is the median of up to so many, and at least so many. More ride out early
// beats, and lag behind a change of rate.
inline constexpr int kRhythmIntervals = 9;
inline constexpr int kBeatsForRhythm = 3;
// Disparity. A missed beat gives about this, and nothing counts for more, or one pause would
// outweigh all.
inline constexpr float kOddestInterval = 0.6F;
// Odds for each squared disparity, and the unrest that halves them. With more say the rhythm mends
// close calls in noise, and explains away a true early beat.
inline constexpr float kRhythmSay = 5;
inline constexpr float kUnrestScale = 0.1F;
// A margin this large, or this small, is no close call. The work is saved.
inline constexpr float kBeyondRhythm = 6;
// The rhythm may make a beat of a margin this low. Lower would fill true pauses with ripples.
inline constexpr float kLeastRescued = 0.4F;
// Disparity from the bar that leaves no doubt. Wider wakes the spectra more often.
inline constexpr float kClearMargin = 0.5F;
// An upstroke that is left out with more than this has all the beats chosen afresh. Higher saves
// time, and lets an old rhythm halve a new one.
inline constexpr float kPlainMargin = 0.45F;
// Beats in the train: 10 s at the fastest rate, or 16 s at 200 bpm.
inline constexpr int kMostLinks = 56;

// ---- Dicrotic waves, and beats that alternate

// Longer is surer, and slower to see a tachycardia begin.
inline constexpr float kDicroticSeconds = 7;
// Of the strongest. Lower would take tall waves for the beats whose waves are measured.
inline constexpr float kStrongBeat = 0.7F;
// A wave may be this share of its beat, and so many times the usual wave more. Less finds more
// early beats, and counts a wave that a breath has raised.
inline constexpr float kLeastDicroticShare = 0.28F;
inline constexpr float kDicroticSwing = 3;
// Upstrokes alternate if weak ones lie within this share of the middle between strong ones, over
// this share of the time. Looser bars take in bigeminy and noise.
inline constexpr float kMostOffMiddle = 0.13F;
inline constexpr float kAlternatingShare = 0.55F;
// They are waves if the time after them varies so many times more than that before, and by so many
// s more. Less lets noise in the timing halve a true alternans.
inline constexpr float kLockedWave = 1.7F;
inline constexpr float kTimingError = 0.002F;
// A later wave is rarer, and needs so many times. Less lets chance halve an alternans near 160 bpm.
inline constexpr float kLockedLateWave = 3;
// Or if they start this far below the beats, as a share of their strength, which only ringing makes
// them do.
inline constexpr float kRingingDip = 0.1F;
// Then they are waves up to this share. Higher would halve a pulse whose beats are merely uneven.
inline constexpr float kTallestWave = 0.9F;
// They are beats only if they are within this share of the middle. A looser bar doubles more of the
// pulses whose wave falls halfway by chance.
inline constexpr float kOffMiddle = 0.025F;
// And if they have this share of the strength, or so much more on a sensor that rings. Lower counts
// a weaker alternans, and doubles a pulse near 90 bpm with a tall wave.
inline constexpr float kAlternatingBeat = 0.44F;
inline constexpr float kRingingAlternation = 0.3F;
// A beat that falls at this share of the speed of its rise has had its dicrotic wave within so many
// s. Less of either doubles a narrow pulse near 110 bpm.
inline constexpr float kBriefFall = 0.67F;
inline constexpr float kAfterBriefBeat = 0.28F;
// However weak, they are beats if their fall is less steep than the strong ones' by under this
// share of their own strength. More counts a weaker alternans, and a narrow dicrotic wave.
inline constexpr float kRunOff = 0.35F;
// But they must come so many s after the strong ones, which is 235 bpm, and keep that time within
// so many s. Sooner, nearly every dicrotic wave is halfway; and a looser bar takes in noise.
inline constexpr float kShortestAlternation = 0.255F;
inline constexpr float kEvenAlternation = 0.015F;
// A pulse is slow if its upstrokes come in groups that are so many s apart, and no longer than so
// many. Those under this share of the strongest are left out, or a ripple would start a group.
inline constexpr float kSlowPeriod = 1.2F;
inline constexpr float kLatestSlowWave = 0.55F;
inline constexpr float kGroupedBeat = 0.35F;
// Its wave comes within this share of the period, less so much for each unit of the wave's fall. A
// larger share doubles fewer slow pulses, and halves more bigeminies.
inline constexpr float kSlowWaveEnd = 0.36F;
inline constexpr float kEndForFall = 0.2F;
// A beat that comes so soon must be so many times as strong as the last. Less leaves a tall wave a
// close call.
inline constexpr float kSlowWave = 2;

// ---- A beat's wave

// A rise, a crest and a dicrotic wave; and those of them before the upstroke. More would add only a
// slow beat's run-off, which is mostly baseline.
inline constexpr int kWaveFrames = 32;
inline constexpr int kWaveLead = 8;
// The share of a period that comes before the upstroke. Less would cut off a fast pulse's foot.
inline constexpr float kBeatLead = 0.3F;
// s. The periods of the fastest pulse and of the slowest.
inline constexpr float kShortestWave = 0.24F;
inline constexpr float kLongestPeriod = 3.3F;
// s. The part of a wave that early and usual beats share. Longer tells noise better, and
// fibrillation worse.
inline constexpr float kRiseBefore = 0.14F;
inline constexpr float kRiseAfter = 0.22F;
// s for which the filters remember a step. Longer loses more beats to each.
inline constexpr float kStepTail = 0.3F;
// In a period. As many as a usual beat has frames, and more would show nothing new.
inline constexpr int kOutlinePoints = 32;
// Periods. Narrower would let the crest hop between a wave's peak and its shoulder.
inline constexpr double kCrestWidth = 0.2;
// The crest is sought around this point of the outline. A wider reach would find dicrotic waves.
inline constexpr int kUsualCrestPoint = 14;
inline constexpr int kCrestReach = 5;
// The crest moves its beat by up to so many s from its usual place, which spans a few breaths. More
// is steadier in noise, but puts changes of shape into the intervals.
inline constexpr float kCrestShift = 0.012F;
inline constexpr float kCrestGain = 0.1F;
// A lower gain gives a cleaner average beat and period, which are slower to follow a change.
inline constexpr float kAverageGain = 0.15F;
// A slow beat's foot and crest lie within so many.
inline constexpr int kHeightFrames = 40;
// The true height is measured on two beats in so many, since it is costly, and the shape changes
// slowly.
inline constexpr int kRoundingStride = 7;
inline constexpr float kRoundingGain = 0.2F;
// The weights of the fourth and sixth differences, without the averaging's blur and for each frame²
// of it. They keep the height within 3 % from 40 to 180 bpm. Larger ones lift noise.
inline constexpr float kSharpenSecond = -0.04F;
inline constexpr float kSharpenSecondByBlur = -0.05F;
inline constexpr float kSharpenThird = 0.0955F;
inline constexpr float kSharpenThirdByBlur = 0.28F;
// A good beat has this correlation with the average, or its rise has that with the last one's.
// Higher bars give cleaner intervals, and fewer of an uneven rhythm's.
inline constexpr float kLeastMatch = 0.6F;
inline constexpr float kLeastLikeness = 0.9F;
// A beat this near to the average is not looked at closely. Lower saves time, and lets noise keep
// the lock.
inline constexpr float kPlainMatch = 0.97F;

// ---- Whether the beats are a pulse

// In the log: 16 s at 120 bpm, and enough for R at any rate.
inline constexpr int kMostBeats = 32;
// s. After it a beat starts a new run. Shorter would break up the slowest pulse.
inline constexpr float kLongestPause = 4;
// The disparity that is no evidence either way.
inline constexpr float kUnknownTiming = 0.15F;
// Beats that are more alike than this say no more, or hum would be the surest pulse of all.
inline constexpr float kBestLikeness = 0.003F;
inline constexpr float kBestTiming = 0.018F;
// Knocks have more skew than the first. A fast pulse may have none, so less than the second does
// not count against it.
inline constexpr float kMostSkew = 1.5F;
inline constexpr float kLeastSkew = 0.1F;
// Skew. Sharp crests say less than a steep rise, since bursts of noise have them too.
inline constexpr float kCrestHandicap = 0.35F;
// A logistic regression of beats against the bumps of simulated noise; see Resemblance. A higher
// bias locks sooner, on noise too.
inline constexpr float kEvidenceBias = -9.1F;
inline constexpr float kEvidenceRise = -1.03F;
inline constexpr float kEvidenceWhole = -0.93F;
inline constexpr float kEvidenceTiming = -1.32F;
inline constexpr float kEvidenceSkew = 3.5F;
// Odds. With a wider range one odd beat would lose the pulse, or one pair of like bumps make one.
inline constexpr float kWorstEvidence = -2.5F;
inline constexpr float kBestEvidence = 4.5F;
// s. A shorter wave still holds the rise, which says the most, so it counts for no less.
inline constexpr float kUsualWave = 0.6F;
// A wave slower than so many s, with less than this skew, is breathing. A sine has none, and a slow
// pulse twice this. Breathing is seldom quicker, and a round pulse seldom slower.
inline constexpr float kSlowestSmoothPulse = 2.2F;
inline constexpr float kBriefSkew = 0.7F;
// With odds under the first, the beat before the last is tried, which finds beats that alternate.
// Noise gains by a second try too, so it costs so much.
inline constexpr float kPlainEvidence = 2;
inline constexpr float kSecondTry = 1;
// Odds for each beat, once there is a pulse. More holds on through fibrillation, and through noise.
inline constexpr float kBenefitOfDoubt = 0.93F;
// Odds. Less gives the first reading sooner, and now and then one from noise.
inline constexpr float kEnoughEvidence = 8.2F;
// Odds. The further apart these are, the more odd beats in a row still count, and the longer a
// pulse that has stopped is believed.
inline constexpr float kSureEvidence = 5;
inline constexpr float kMostEvidence = 10;
// s without a sure beat that end the lock. Fewer would have to find a slow pulse again after each
// cough.
inline constexpr float kLongestDoubt = 8;

// ---- The rate from the beats

// Longer evens out breathing, and lags behind a change.
inline constexpr float kRateSeconds = 10;
// However short the averaging. With one, every early beat would be a tachycardia.
inline constexpr float kLeastIntervals = 2;
// s. Over less, one breath moves a fast rate too far; more delays the first reading.
inline constexpr float kShortestRun = 1.7F;
// A beat is measured a period after it came, and the next may be so many s late. More rides out
// pauses, and shows a heart that has stopped for longer: at most this many s, and the hold.
inline constexpr float kOverduePeriods = 2;
inline constexpr float kOverdueSeconds = 0.3F;
inline constexpr float kMostOverdue = 6;
// Periods. An interval longer than the first may hide a beat, and from the second on it casts
// doubt. Lower bars fill in the pauses of fibrillation.
inline constexpr float kPause = 1.7F;
inline constexpr float kLongInterval = 1.3F;
// A pause is the heart's own if no upstroke in it has this much more margin than usual, and the
// beats around it differ by less than this. Higher bars average more dropped beats rightly, and
// miss more premature ones that eject little.
inline constexpr float kTraceOfBeat = 0.3F;
inline constexpr float kSteadyStrength = 0.3F;
// Of its neighbours. Where beats are this small, others may be too small to see.
inline constexpr float kWeakBeatFrom = 0.4F;
// With less doubt than the first about any upstroke, an uneven rhythm is the heart's own; with more
// than the second it may be noise. Higher bars show more of fibrillation, and of movement.
inline constexpr float kClearBeats = 0.15F;
inline constexpr float kMurkyBeats = 0.4F;
// s. After an interval this short the heart may eject nothing, so even clear beats may be too few.
inline constexpr float kUnfilledHeart = 0.38F;
inline constexpr float kFilledHeart = 0.5F;
// Clear beats win back this share of what unevenness costs, up to these odds. More would keep the
// spectra from ever being asked.
inline constexpr float kClearCredit = 0.6F;
inline constexpr float kMostUnevenOdds = 2.4F;
// bpm. Unevenness costs more at a faster rate, since the error in bpm is larger.
inline constexpr float kUsualRate = 90;
// bpm. A pulse faster than the first is seldom half the heart's, and one slower than the second
// often is.
inline constexpr float kHalvedRateFrom = 70;
inline constexpr float kHalvedRateTo = 40;
// Mean disparity, and that of one early beat and its pause. Lower bars flag a young person's
// breathing.
inline constexpr float kIrregularUnrest = 0.11F;
inline constexpr float kPrematureUnrest = 0.27F;
// Disparity. Higher catches a lamp's beats in more noise, and suspects more tachycardias.
inline constexpr float kClockwork = 0.004F;
// What each doubt costs a count; see Doubts. A higher bias wakes the spectra less, and is wrong
// more.
inline constexpr float kOddsBias = 6.33F;
inline constexpr float kOddsCloseCalls = -1;
inline constexpr float kOddsHidden = -2.8F;
inline constexpr float kOddsDisorder = -9.8F;
inline constexpr float kOddsFaint = -2.8F;
inline constexpr float kOddsOffBeat = -3.5F;
inline constexpr float kOddsSlow = -2.9F;

// ---- R from the beats

// Under the first, each breath moves R. Over the second, a fall is hidden.
inline constexpr float kShortestRatioSeconds = 4;
inline constexpr float kLongestRatioSeconds = 11;
// In R: half a point of SpO2. Less makes the average longer.
inline constexpr float kWantedError = 0.02F;
// In R. Beyond it the beats' bias shows, and the spectra's R is mixed in, which has more scatter.
inline constexpr float kNoisyError = 0.033F;
// The same goes for a red of which this much, over infrared, is no copy of it. Lower costs time.
inline constexpr float kBiasingShare = 0.05F;
// However short the averaging. With fewer, the error cannot be judged.
inline constexpr int kBeatsForRatio = 3;
// In R: three points. More shows SpO2 on weaker signals, and wrong more often.
inline constexpr float kWorstError = 0.12F;
// So many are independent, in the pulse's band. More would understate R's error.
inline constexpr float kNoiseValuesInBeat = 6;
// A misfit of this share of a beat's power halves its weight. Less shuts out movement, and early
// beats too.
inline constexpr float kMisfitSlack = 0.2F;
// No blood gives a lower R, and it must be so many errors from zero. With less, a dead LED reads
// 100 %.
inline constexpr float kLeastRatio = 0.1F;
inline constexpr float kErrorsFromZero = 3;

// ---- A step in an offset

// The logarithm of the change in R: about 1.5 points. Smaller ones cannot be told from blood's own.
inline constexpr float kLeastOffset = 0.12F;
// R must have jumped as the level did, within this share. More catches steps during a fall, and
// blames true falls on the sensor.
inline constexpr float kOffsetSlack = 0.3F;
// The pulse's size must have stayed within this logarithm. More would take a new finger for an
// offset.
inline constexpr float kOffsetHeightSlack = 0.45F;
// Between two values of R after a step. Longer tells a jump from a fall better, and withholds SpO2
// for longer.
inline constexpr float kOffsetSeconds = 2.5F;
// s after which a step is let be, since blood could have done as much by then.
inline constexpr float kOffsetPatience = 14;

// ---- Movement

// s for which a plain pulse must be alone before it replaces the memory of rest. Fewer would let
// steady tapping do so.
inline constexpr int kPlainPatience = 3;
// Shorter may hold no beat, and longer lets movement into R before it is seen.
inline constexpr int kWatchSeconds = 2;
// s. The memory of rest spans a few breaths. Shorter would learn a movement that comes on gently.
inline constexpr int kWatchMemory = 12;
// Times the power at rest. Lower takes a sigh or a beat after a pause for movement.
inline constexpr float kSurge = 2.5F;
// Times the usual leftover, and this share of the pulse's power more. Lower bars catch a smaller
// second source, and take a change of SpO2 for one.
inline constexpr float kSplit = 4;
inline constexpr float kSplitShare = 0.0073F;
// Of either limit. Nearer to 1, the decision would flutter.
inline constexpr float kCalmAgain = 0.6F;
// Factors a second by which the memory yields to a larger signal that is not plain. Faster would
// believe lasting movement; but a lone pleth's automatic gain does change in seconds.
inline constexpr float kSurgeFade = 1.01F;
inline constexpr float kPlethSurgeFade = 1.2F;
// A leftover above this share may be a second source, and wakes the spectra. Lower costs time on
// clean signals.
inline constexpr float kMixedShare = 0.01F;
// A leftover that the spectra found harmless may grow by this factor before they look again, and
// that leave fades each second. More saves time, and lets a tremor creep in.
inline constexpr float kHarmlessSlack = 1.5F;
inline constexpr float kHarmlessFade = 0.99F;
// Of the pulse's power, between its harmonics. Breathing leaves less, and more would let tapping
// into the beats' R.
inline constexpr float kMovedShare = 0.55F;
// Without a pulse, the status is MOVEMENT if the signal has so many times the lost pulse's power,
// or this RMS, and is faster than so many Hz. Lower bars would hide that a pulse has stopped.
inline constexpr float kRestless = 1.5F;
inline constexpr float kLeastMovement = 0.0015F;
inline constexpr float kSlowestMovement = 0.4F;
// g RMS. A walk gives several times this. Lower would take a car's shaking for exercise.
inline constexpr float kStillAcceleration = 0.08F;
// g. More is no reading.
inline constexpr float kMostAcceleration = 100;

// ---- Spectra

// A window of 8 s parts lines 10 bpm apart. A longer one parts closer lines, and smears a rate that
// changes. Thinning halves the work, and keeps all of the pulse's band.
inline constexpr int kWindowPoints = 104;
inline constexpr int kThinning = 2;
// bpm: half of what the window can part, from 19 to 375. Finer bins would cost time and show no
// more.
inline constexpr float kBinWidth = 3.75F;
inline constexpr int kBinsBelowFirst = 5;
inline constexpr int kBins = 96;
// A Hann window with a flat top. Steeper gives narrower lines, which leak more.
inline constexpr float kTaperSteepness = 2.3F;
// Of the loudest moment. Less shuts a burst out better, and leaves a hole that smears the lines.
inline constexpr float kLeastWeight = 0.03F;
// Points. More let the fit shape each axis better, and explain away more of the pulse.
inline constexpr int kLags = 3;
// A lower gain keeps the pulse out of the fit, and is slower to follow a new gait.
inline constexpr float kFitGain = 0.28F;
// Of an axis's power, and in g. With less, the fit would explain the pulse by the faint shake that
// the pulse itself gives a wrist.
inline constexpr float kRidgeShare = 0.19F;
inline constexpr float kRidgeAcceleration = 0.014F;
// g. A lower line is no step, or the accelerometer's noise would have lines.
inline constexpr float kFaintSteps = 0.02F;

// On each side of its peak, a line fills so many bins; and so many away it is over.
inline constexpr int kLineBins = 2;
inline constexpr int kBesideLine = 3;
// Of infrared's power. Less of another colour is left over by rounding or by lag.
inline constexpr float kLeastLeftover = 1e-3F;
// A line is the steps' if they have this share of their tallest there, or if the canceller has left
// less than that share of it. Looser bars give more R in exercise, and more false falls.
inline constexpr float kAtSteps = 0.64F;
inline constexpr float kMostlyCancelled = 0.26F;

// ---- What the tracker is told of the past. Its weights are trained on these; see clues.hpp.

// A minute. The tallest line of the acceleration is the stride's, or if it is faster the steps'.
inline constexpr float kSlowestStride = 34;
inline constexpr float kFastestStride = 98;
// That line holds this share of the acceleration in a steady gait.
inline constexpr float kClearStride = 0.4F;
// bpm from a harmonic of the stride: its own error, and what a window can part from it.
inline constexpr float kOnStride = 3;
inline constexpr float kApartFromStride = 7;
// A line with so many times the power beside it earns this share of the credit that it lacks. Less
// of the first, or more of the second, lets noise earn it.
inline constexpr float kClearLine = 8;
inline constexpr float kCreditGain = 0.2F;
// Factors a second on the credit; the second is for a bin whose line has gone. Nearer to 1, a pulse
// may hide under the steps for longer, and the steps keep what it has left behind.
inline constexpr float kCreditMemory = 0.985F;
inline constexpr float kCreditOffLine = 0.9F;
// The same for a line that goes on from the pulse at rest. It must outlast minutes of tapping.
inline constexpr float kDescentMemory = 0.999F;
// A heart takes half a minute to answer to effort.
inline constexpr float kEffortGain = 0.04F;
// s after which the rate at rest says nothing.
inline constexpr float kLongestRestAge = 60;

// ---- The verdict

// Odds of beats that need no second opinion. Higher wakes the tracker more often.
inline constexpr float kPlainOdds = 2.8F;
// Odds. What the beats say of themselves is better than it turns out by about so much.
inline constexpr float kOverconfidence = 0.5F;
// Disparity of two rates that are not the same pulse's. Less would part a breath's swing.
inline constexpr float kDisagreement = 0.12F;
// s for which the tracker bears out new beats before it sleeps. In fewer it would not have had a
// whole window of them.
inline constexpr int kProbation = 12;
// A first wave may be a lamp's if its R is within this disparity of stray light's. Wider catches
// lamps on more sensors, and refuses more sines from a generator.
inline constexpr float kLikeStrayLight = 0.1F;
// With less skew, beats may be a machine's. Higher leaves more fast pulses to the tracker.
inline constexpr float kLifelikeSkew = 0.4F;
// bpm. Above it many a pulse has no skew. Higher refuses more lamps, and some round pulses.
inline constexpr float kSmoothPulse = 95;
// A minute. Lower lets the tracker refuse more of a tachycardia that begins in movement.
inline constexpr float kSlowestTremor = 205;
// A line with less than this share of its usual power has gone. More tells a stop sooner, and drops
// a pulse that swings. The usual power spans a few breaths.
inline constexpr float kFadedLine = 0.1F;
inline constexpr float kLineGain = 0.1F;
// s of signal, and a period more, before a line is shown; or so many periods. Less gives a rougher
// first rate.
inline constexpr float kShortestWindow = 7.5F;
inline constexpr float kPeriodsInWindow = 15;
// bpm. Slower waves that cannot be counted are more likely breaths than beats.
inline constexpr float kSlowestLine = 38;
// Of the signal's power. A line with less may be the skirt of plain beats, or a memory.
inline constexpr float kSecondRhythm = 0.04F;
// A pulse's RMS over its height.
inline constexpr float kLeastRms = 0.3F;
// A rate is right within so many bpm, and not far off within this share. They are the scorer's.
inline constexpr float kRightReach = 5;
inline constexpr float kNearShare = 0.2F;
// The chances that a rate needs to be shown. Lower bars show more, and more that is wrong.
inline constexpr float kLeastRight = 0.5F;
inline constexpr float kLeastNear = 0.75F;
inline constexpr float kLeastNearAtFirst = 0.85F;
// With less, a new line in a still signal must last a second. Higher delays a first reading.
inline constexpr float kNearAtOnce = 0.95F;
// The last rate's line is followed, unshown, down to this chance. Higher gives way to tapping.
inline constexpr float kLeastFollowed = 0.3F;
// bpm. A line this near to the beats' rate adds nothing to it but confidence.
inline constexpr float kSameRate = 2;

// ---- R through movement

// bpm on each side, and more for each order, up to this share of the rate. Wider holds all of a
// pulse that varies, and leaves fewer bins between to measure the movement in.
inline constexpr float kHarmonicReach = 7.4F;
inline constexpr float kHarmonicSpread = 1;
inline constexpr float kWidestHarmonic = 0.3F;
// On each side, to judge the movement near a bin. More is steadier, and blames a clear harmonic for
// its neighbour.
inline constexpr int kSmoothingBins = 3;
// A third changes nothing.
inline constexpr int kSeparationRounds = 2;
// Of the mean bin. With less, one bin that is quiet by chance would settle the fit.
inline constexpr float kMovementFloor = 0.023F;
// So many neighbouring bins, and so many windows in a row, are worth one. Fewer would understate
// the error.
inline constexpr float kBinsInValue = 1.3F;
inline constexpr float kWindowOverlap = 5;
// Keeps the correction for noise from more than doubling the size.
inline constexpr float kLeastRealShare = 0.2F;
// The most noise beside the clean pulse's power. More gives an R in harder movement, and a worse
// one.
inline constexpr float kClearPulse = 0.74F;
// Of its power. Every pulse has more, so with less it is tapping that the mix has kept.
inline constexpr float kLeastFirstHarmonic = 0.14F;
// Of a usual pulse: the share of its RMS in its harmonics, and its height over its RMS in the band.
inline constexpr float kHarmonicsShare = 0.91F;
inline constexpr float kHeightOverRms = 4;
// A higher gain would carry one breath's size into the movement, and a lower one an old size.
inline constexpr float kSizeGain = 0.2F;
// Shares of the pulse's size: its change in a second, and with each breath. Larger ones follow a
// pulse that changes, and let movement change it.
inline constexpr float kSizeWander = 0.008F;
inline constexpr float kSizeSwing = 0.063F;
// Standard errors. A size further off is movement at the pulse's own rate. Fewer refuse true
// changes.
inline constexpr float kSizeErrors = 3.4F;
// For so many s the last R says on which side of the movement's the pulse lies. It may be off by
// this much, and by so much more each second. Less is steadier, and would hide a fast fall.
inline constexpr int kRatioMemory = 30;
inline constexpr float kRatioReach = 0.15F;
inline constexpr float kRatioWander = 0.02F;
// An R further than this from the last is another source's, until it has lasted. Less delays a true
// fall.
inline constexpr float kRatioLeap = 0.11F;
// In a second, as a rule. Less averages for longer.
inline constexpr float kRatioDrift = 0.02F;
// Odds. With more, the past could overrule the fit for good.
inline constexpr float kMostSurprise = 4;
// This share of the noise's power ends up in R's variance. More withholds R sooner.
inline constexpr float kNoiseInRatio = 0.13F;
// In R: two and a half points. More shows SpO2 through more movement, and wrong more often.
inline constexpr float kWorstSeparationError = 0.1F;
// Of the pulse's power. Less is measured as noise, which is steadier but is pulled toward the
// movement's ratio.
inline constexpr float kSomeMovement = 0.5F;
// A bin that holds so many times the noise has half the weight. More leans on the first harmonic
// alone.
inline constexpr float kNoiseInWeight = 5;
// Of what lies between the harmonics, this share may be the pulse's own. Nearer to 1, the mix is
// unstable.
inline constexpr float kMostLeak = 0.85F;
// Of what lies between the harmonics must be in both colours. Less would take deep noise for
// movement.
inline constexpr float kCoherentMovement = 0.45F;
// Between R and Q. Sources that are closer than this do little harm to R.
inline constexpr float kDistinctRatios = 0.12F;
// The colours may differ so many times more in the harmonics than between, and still by noise
// alone. More overlooks tapping on a harmonic.
inline constexpr float kNoiseInHarmonics = 3;
// bpm. Under it, any difference but noise's is taken for a second source. Higher costs the SpO2 of
// a weak pulse.
inline constexpr float kCloseHarmonics = 47;
// Of the pulse's harmonics, so many may give R by themselves. Higher ones are faint and broad.
inline constexpr int kRatioHarmonics = 4;
// A harmonic's error in R: this share of what its ratio leaves over is its variance, and so many
// times the bins beside it, over its peak, add to it. Less of either lets movement into R.
inline constexpr float kLeftoverInRatio = 0.5F;
inline constexpr float kFloorInRatio = 2;
// In R. A harmonic with more error than this may agree with another by chance.
inline constexpr float kWorstLineError = 0.15F;
// Standard errors. Further from the harmonics' R, that of all the bins holds another source too.
inline constexpr float kErrorsApart = 3;
// bpm. A slower line is a venous wave or breathing. Lower would withhold readings for those.
inline constexpr float kSlowestRival = 49;
// A darker line under this rate, and this share of the pulse's, is a newborn's breathing. Higher
// bars would overlook a true pulse beside faster tapping.
inline constexpr float kFastestBreath = 85;
inline constexpr float kBreathsToBeats = 0.65F;
// A rival has this share of its source's power in one line, which shaking has not, and this share
// of the supposed pulse's. Lower bars withhold more readings at the start.
inline constexpr float kRivalShare = 0.18F;
inline constexpr float kRivalSize = 0.01F;

// ---- Presence and readings

// For so long a fault explains a missing value. The beats take about as long to recover.
inline constexpr float kRecentSeconds = 3;
// A usual pulse is found within them. More would be slow to say that there is none.
inline constexpr int kWarmUpSeconds = 6;
// s without light, and without samples, after which the person may be another. Shorter would forget
// them at a flicker or a lost packet.
inline constexpr float kShortestAbsence = 0.6F;
inline constexpr int kLongestGap = 3;
// Of the light that there was with a pulse. Higher would take a step in gain for a finger that has
// left.
inline constexpr float kDimmed = 0.15F;
// s. After that, dim light without a pulse may also be a new, darker finger.
inline constexpr int kFingerMemory = 30;
// %. Where clinical oximeters warn.
inline constexpr float kLowPerfusionIndex = 0.3F;
// A held rate is right this much as often as a new one; and an SpO2 without a rate is never sure.
inline constexpr float kHeldQuality = 0.6F;
inline constexpr float kUncountedQuality = 0.5F;
// Swapped colours turn an R of 0.4 to 0.65 into more than this. Lower, or fewer seconds, would flag
// a true, deep fall.
inline constexpr float kImplausibleRatio = 1.5F;
inline constexpr int kSwapPatience = 5;

// ---- Early beats

// s over which the rise is taken. Longer is less noisy, and takes a dicrotic wave's run-off for
// one.
inline constexpr float kEarlyRiseSeconds = 0.04F;
// Of the last beats' rise. Lower is sooner and finds weaker beats, and sounds dicrotic waves.
inline constexpr float kEarlyBeatShare = 0.45F;
// Periods. Before the first there is no beat, and up to the second it needs more of a rise. Earlier
// times sound more premature beats, and more dicrotic waves.
inline constexpr float kEarlyBeatTooSoon = 0.4F;
inline constexpr float kEarlyBeatDue = 0.75F;
// Periods after which any rise is a beat. Fewer would fill the heart's own pauses.
inline constexpr float kEarlyBeatLost = 5;
// Higher follows each breath, and loses the beat after a strong one.
inline constexpr float kEarlyBeatGain = 0.3F;

// ---- The LEDs

// Shares of full scale. Between the first two the light is right; they are so far apart that a step
// of up to twice cannot cross from one to the other. Over the third, a strong pulse clips.
inline constexpr float kDimLight = 0.25F;
inline constexpr float kBrightLight = 0.8F;
inline constexpr float kFullLight = 0.93F;
// With less, nothing is on the sensor. Higher saves power, and gives up on a thick finger.
inline constexpr float kEmptySensor = 0.005F;
// s between steps, while there is a pulse. Fewer could outlast the hold, and more leave the light
// dim for longer.
inline constexpr int kLedPatience = 8;

// ---- Breathing

// Hz. Over twice the fastest breath.
inline constexpr float kBreathGridRate = 2.5F;
// s. Beats that alternate faster than this alias into the spectrum. Pairing slower ones would damp
// fast breaths.
inline constexpr float kAliasingInterval = 0.34F;
// 26 s hold three slow breaths, and longer delays the first rate. More spectra than one in so many
// points would add little.
inline constexpr int kBreathPoints = 64;
inline constexpr int kBreathHop = 16;
// Each bin is one breath a minute, from 3, which shows drift, to 58.
inline constexpr int kSlowestBreath = 3;
inline constexpr int kBreathBins = 56;
// Nearer to a half, beats that alternate pass for breathing. Less loses the breathing of a slow
// pulse.
inline constexpr float kMostBreathsInBeat = 0.44F;
// On each side of a peak: the window's own width.
inline constexpr int kBreathPeakBins = 2;
// A minute. The vessels' own waves are slower than this, so a peak with this share of their power
// is the breath. Higher rates lose slow, paced breathing.
inline constexpr int kFastestVesselWave = 6;
inline constexpr float kSlowestShownBreath = 5.5F;
inline constexpr float kBesideVesselWave = 0.3F;
// This share of the baseline's power in its first bins is taken off those up to so many a minute.
// More shuts out drift, and slow breaths with it.
inline constexpr int kDriftBins = 3;
inline constexpr float kDriftSay = 0.5F;
inline constexpr int kFastestDrift = 12;
// Up to so many a minute, the baseline counts for at most so many times the other two series. Less
// loses slow breaths that barely move the beats.
inline constexpr int kDeepBreath = 9;
inline constexpr float kMostBaselineAlone = 3;
// s without a good beat, after which it starts again. Longer would join two stretches out of step.
inline constexpr float kLongestBreathGap = 12;
// A beat less like the average is left out. Higher leaves holes in an uneven rhythm.
inline constexpr float kBreathMatch = 0.7F;
// Changes under these shares of a beat's height, height and interval are errors of measurement.
// With less, a steady pulse would seem to breathe.
inline constexpr float kBaselineError = 0.003F;
inline constexpr float kHeightError = 0.005F;
inline constexpr float kIntervalError = 0.001F;
// The baseline follows breathing most closely, and the height least. The interval has the rest.
inline constexpr float kBaselineSay = 0.55F;
inline constexpr float kHeightSay = 0.18F;
// A change counts for at most so many usual ones, over half a window. More lets one odd beat fill
// the spectrum, and less flattens deep breaths.
inline constexpr float kBreathSizeGain = 0.03F;
inline constexpr float kBreathOutlier = 2.5F;
// A high-pass at 0.3 Hz. Nearer to 1, the vessels' waves win; further from it, harmonics do.
inline constexpr float kBreathPole = 0.5F;
// From one spectrum to the next. More is steadier, and slower to follow a new rate.
inline constexpr float kBreathMemory = 0.75F;
// Power. A series that barely moves has no say, or its noise would count as much as a breath.
inline constexpr float kQuietSeries = 500;
// This share of a second harmonic's power goes to the first. More would halve a fast rate.
inline constexpr float kBreathHarmonic = 0.7F;
// The peak needs this share of all the power, twice what chance gives, and more before any
// averaging. Less shows more rates, and more wrong ones.
inline constexpr float kClearBreath = 0.17F;
inline constexpr float kFirstBreathDoubt = 0.1F;
// With a second peak this near to the first, neither is shown.
inline constexpr float kBreathRival = 0.95F;

}  // namespace pulseox::core
