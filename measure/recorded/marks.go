package recorded

import (
	"math"
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure/internal/stats"
)

const (
	framesPerMs = channel.FrameRateHz / 1000
	chirpFrames = int(chirpSeconds * channel.FrameRateHz)
)

// likeness holds, for each millisecond of a recording, the share of the power
// from then on that is a chirp: near 1 at a mark, and about 0.01 in noise or a tone.
type likeness []float32

// leastLikeness is passed by noise once in a million tries.
const leastLikeness = 0.14

func newLikeness(frames []float32) (likeness, error) {
	// Differences rid the score of hum, and of a direct offset.
	var taps [2][]float32
	energy := 0.0
	at := func(i int) complex128 {
		t := float64(i) / channel.FrameRateHz
		return chirp(t) * complex(fade(t, chirpSeconds), 0)
	}
	for i := chirpFrames; i > 0; i-- {
		tap := at(i) - at(i-1)
		taps[0], taps[1], energy = append(taps[0], float32(real(tap))), append(taps[1], float32(imag(tap))), energy+power(tap)/2
	}
	changes := make([]float32, len(frames))
	for i := 1; i < len(frames); i++ {
		changes[i] = frames[i] - frames[i-1]
	}
	var matched [2][]float32
	for i := range matched {
		filter, err := dsp.NewFIR(taps[i])
		if err != nil {
			return nil, err
		}
		matched[i] = make([]float32, len(frames))
		filter.Process(matched[i], changes)
	}
	l, recent := make(likeness, len(frames)/framesPerMs), 0.0
	for ms := range l {
		from := ms * framesPerMs
		if from+chirpFrames+framesPerMs >= len(frames) {
			break
		}
		most := 0.0
		for i := from + chirpFrames; i < from+chirpFrames+framesPerMs; i++ {
			most = max(most, power(complex(float64(matched[0][i]), float64(matched[1][i]))))
		}
		// The filters' rounding outlasts a sound a little, and must not score in digital silence.
		heard := stats.SumOfSquares(changes[from : from+chirpFrames+framesPerMs])
		recent = max(heard, 0.9*recent, 1e-9)
		l[ms] = float32(most / (energy * (heard + 1e-9*recent)))
	}
	return l, nil
}

func power(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

// near returns the best millisecond within reach of one, and its likeness.
func (l likeness) near(ms, reach int) (bestMs int, best float32) {
	bestMs = ms
	for i := max(ms-reach, 0); i <= min(ms+reach, len(l)-1); i++ {
		if l[i] > best {
			bestMs, best = i, l[i]
		}
	}
	return bestMs, best
}

// fit finds the lag at which a run of marks fits best. Their spacing is uneven, so
// no other run fits there. It returns how many of them are seen.
func (l likeness) fit(marksMs []int, fromMs, toMs int) (lagMs, seen int) {
	const reachMs = 1
	best := float32(0)
	for lag := fromMs; lag <= toMs; lag++ {
		sum, count := float32(0), 0
		for _, ms := range marksMs {
			if _, score := l.near(ms+lag, reachMs); score > leastLikeness {
				sum, count = sum+1+score, count+1
			}
		}
		if sum > best {
			best, lagMs, seen = sum, lag, count
		}
	}
	return lagMs, seen
}

// Between two marks, two clocks part by less than steadyMs, and a jitter buffer moves by less than jitterMs.
const steadyMs, jitterMs = 3, 160

// lost stands for a mark that was not seen.
const lost = math.MinInt

// follow returns the millisecond at which each mark is in the recording, or nil
// if the stimulus is not in it. Of several playings, it takes the most complete.
func (l likeness) follow(marks []float64) (best []int) {
	const group, leastSeen = 12, 8
	marksMs := make([]int, len(marks))
	for i, seconds := range marks {
		marksMs[i] = int(math.Round(seconds * 1000))
	}
	mostSeen := 0
	for first := 0; first+group <= len(marks) && mostSeen < len(marks)*9/10; first += 2 * group {
		lag, seen := l.fit(marksMs[first:first+group], -marksMs[first+group-1], len(l)-marksMs[first])
		if seen < leastSeen {
			continue
		}
		earlier := slices.Clone(marksMs[:first])
		slices.Reverse(earlier)
		found := l.track(earlier, lag)
		slices.Reverse(found)
		found = append(found, l.track(marksMs[first:], lag)...)
		dropImpostors(found, marksMs)
		if seen = len(slices.DeleteFunc(slices.Clone(found), func(ms int) bool { return ms == lost })); seen > mostSeen {
			best, mostSeen = found, seen
		}
	}
	return best
}

// track goes from mark to mark. Where one is not in its place, a jitter buffer may
// have moved it a little, or lost packets may have moved it and all the rest.
func (l likeness) track(marksMs []int, lagMs int) (found []int) {
	const leapMs, witnesses = 5000, 10
	for i, ms := range marksMs {
		at, score := l.near(ms+lagMs, steadyMs)
		if score <= leastLikeness {
			run := marksMs[i:min(i+witnesses, len(marksMs))]
			if lag, seen := l.fit(run, lagMs-leapMs, lagMs+leapMs); seen >= max(len(run)-1, 4) {
				at, score = l.near(ms+lag, steadyMs)
			} else if moved, likely := l.near(ms+lagMs, jitterMs); likely > 2*leastLikeness {
				at, score = moved, likely
			}
		}
		if score <= leastLikeness {
			found = append(found, lost)
			continue
		}
		found, lagMs = append(found, at), at-ms
	}
	return found
}

// dropImpostors loses the marks beside a leap, as far as a run that is in step.
// Until a leap is seen for what it is, a mark may be taken for its neighbour.
func dropImpostors(found, marksMs []int) {
	const run = 4
	var seen, lags []int
	for i, ms := range found {
		if ms != lost {
			seen, lags = append(seen, i), append(lags, ms-marksMs[i])
		}
	}
	inStep := func(from int) bool {
		return from < 0 || from+run > len(lags) || slices.Max(lags[from:from+run])-slices.Min(lags[from:from+run]) < steadyMs
	}
	for k := 1; k < len(lags); k++ {
		if max(lags[k]-lags[k-1], lags[k-1]-lags[k]) <= jitterMs {
			continue
		}
		found[seen[k-1]] = lost
		for j := k - 1; !inStep(j - run + 1); j-- {
			found[seen[j]], found[seen[j-1]] = lost, lost
		}
		for j := k; !inStep(j); j++ {
			found[seen[j]] = lost
		}
	}
}
