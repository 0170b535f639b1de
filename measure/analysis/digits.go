package analysis

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/dtmf"
	"github.com/tipring/tipring/internal/fft"
	"github.com/tipring/tipring/internal/kernel"
	"github.com/tipring/tipring/measure/internal/stats"
)

// Digit is a key press (Q.23).
type Digit struct {
	Key       string  `json:"key"`
	AtSeconds float64 `json:"at_seconds"`
	Ms        float64 `json:"ms"`
	LowDBm0   float64 `json:"low_dbm0"`
	HighDBm0  float64 `json:"high_dbm0"`
	// TwistDB is the high tone over the low.
	TwistDB float64 `json:"twist_db"`
	// Event says that it came as a telephone event, whose levels are stated and not measured.
	Event bool `json:"event"`
}

func (d Digit) endSeconds() float64 { return d.AtSeconds + d.Ms/1000 }

// What counts as a key is wider than any receiver of Q.24 takes, so that a bad one can be measured.
const (
	keyTolerance  = 0.025 // a receiver must take 1.5 %, and refuse 3.5 %
	leastKeyDBm0  = -50
	mostTwistDB   = 12
	shortestKeyMs = 30
	// A shorter break does not end a key.
	keyBreakMs = 25
)

// The keypad is watched through a Hann window of 24 ms, every 6 ms.
const (
	keyWindow, keyHop, keyTransform = 192, 48, 256
	keyBinHz                        = float64(second) / keyTransform
	edgeFrames                      = keyWindow/keyHop + 1
	noKey                           = -1
)

var keyTaper = sync.OnceValue(func() []float32 {
	taper := make([]float32, keyWindow)
	for i := range taper {
		taper[i] = float32(1-math.Cos(2*math.Pi*(float64(i)+0.5)/keyWindow)) / 2
	}
	return taper
})

// A keyFrame holds one window's powers, against 0 dBm0. Each array has the low group first.
type keyFrame struct {
	index   int
	key     int           // 4·row + column, or noKey
	hz      [2]float64    // of the key's tones
	powers  [2]float64    // and theirs
	nominal [2][4]float64 // around each of the keypad's frequencies
}

// A keypad finds the digits in a signal at the frame rate.
type keypad struct {
	peak, startSeconds float64
	found              []Digit

	pending []float32 // samples that the next window starts with
	next    int       // its index
	frames  []keyFrame
}

func newKeypad(peak, startSeconds float64) *keypad {
	// A key may sound from the first sample on.
	return &keypad{peak: peak, startSeconds: startSeconds - float64(keyWindow)/second, pending: make([]float32, keyWindow)}
}

func (k *keypad) take(samples []float32) {
	t := fft.Get(keyTransform)
	defer t.Release()
	k.pending = append(k.pending, samples...)
	at := 0
	for ; at+keyWindow <= len(k.pending); at += keyHop {
		clear(t.Room())
		kernel.AddProducts(t.Room()[:keyWindow], k.pending[at:], keyTaper())
		t.Forward(t.Room())
		k.add(k.frame(t.Lines))
	}
	k.pending = k.pending[:copy(k.pending, k.pending[at:])]
}

// end lets a key that lasts to the last sample finish.
func (k *keypad) end() []Digit {
	k.take(make([]float32, 3*keyWindow))
	return k.found
}

func (k *keypad) frame(lines fft.Spectrum) (f keyFrame) {
	// Dial tone lies between the first two bins, and hum below them.
	const humBin, dialBin, lobe, leastShare = 7, 17, 3, 0.9
	var below [keyTransform/2 + 1]float64 // the power in the bins under each
	scale := 4 / (keyTransform * keyWindow * 3.0 / 8 * k.peak * k.peak)
	for i := range keyTransform / 2 {
		below[i+1] = below[i] + scale*float64(lines.Re[i]*lines.Re[i]+lines.Im[i]*lines.Im[i])
	}
	around := func(hz float64) (bin int, power float64) {
		bin = int(hz/keyBinHz + 0.5)
		return bin, below[bin+lobe+1] - below[bin-lobe]
	}
	f.index, f.key = k.next, noKey
	k.next++
	groups, key := [2]*[4]float64{&dtmf.LowHz, &dtmf.HighHz}, 0
	var strongest [2]int
	for g, group := range groups {
		for i, hz := range group {
			if _, f.nominal[g][i] = around(hz); f.nominal[g][i] > f.nominal[g][strongest[g]] {
				strongest[g] = i
			}
		}
	}
	all := below[keyTransform/2] - below[dialBin]
	if f.nominal[0][strongest[0]]+f.nominal[1][strongest[1]] <= 0.8*all {
		return f
	}
	for g, group := range groups {
		f.hz[g] = group[strongest[g]]
		for range 2 { // the lobe's centre of gravity, and again from there
			bin, power := around(f.hz[g])
			moment := 0.0
			for i := bin - lobe; i <= bin+lobe; i++ {
				moment += float64(i) * (below[i+1] - below[i])
			}
			if !(power > 0) {
				return f
			}
			f.hz[g], f.powers[g] = keyBinHz*moment/power, power
		}
		i := slices.IndexFunc(group[:], func(hz float64) bool { return math.Abs(f.hz[g]/hz-1) < keyTolerance })
		if key = 4*key + i; i < 0 {
			return f
		}
	}
	both, weaker := f.powers[0]+f.powers[1], min(f.powers[0], f.powers[1])
	if both > leastShare*all && all-both < weaker/2 && below[dialBin]-below[humBin] < both {
		f.key = key
	}
	return f
}

// add keeps the frames from an edge before a key to an edge after it.
func (k *keypad) add(f keyFrame) {
	const mostFrames = 4096
	k.frames = append(k.frames, f)
	first := slices.IndexFunc(k.frames, func(f keyFrame) bool { return f.key != noKey })
	if first < 0 {
		k.frames = slices.Delete(k.frames, 0, max(len(k.frames)-edgeFrames, 0))
		return
	}
	key, last := k.frames[first].key, len(k.frames)-1
	for k.frames[last].key != key {
		last--
	}
	if len(k.frames)-last > edgeFrames {
		k.read(first, last)
		for i := range k.frames[:last+1] {
			k.frames[i].key = noKey
		}
	} else if len(k.frames) > mostFrames {
		k.frames = slices.Delete(k.frames, mostFrames/4, 3*mostFrames/4)
	}
}

// read measures the key of some frames, and keeps it if it is as steady as no vowel is.
func (k *keypad) read(first, last int) {
	const wanderDB, wander = 1.5, 0.004
	key := k.frames[first].key
	press := slices.DeleteFunc(slices.Clone(k.frames[first:last+1]), func(f keyFrame) bool { return f.key != key })
	median := func(of func(keyFrame) float64) float64 {
		values := make([]float64, len(press))
		for i, f := range press {
			values[i] = of(f)
		}
		return stats.Quantile(values, 0.5)
	}
	place := [2]int{key / 4, key % 4}
	var dBm0, plateau [2]float64
	for g := range dBm0 {
		hz := median(func(f keyFrame) float64 { return f.hz[g] })
		dBm0[g], plateau[g] = dsp.PowerDB(median(func(f keyFrame) float64 { return f.powers[g] })), median(func(f keyFrame) float64 { return f.nominal[g][place[g]] })
		if dBm0[g] < leastKeyDBm0 || median(func(f keyFrame) float64 { return math.Abs(f.hz[g]/hz - 1) }) > wander ||
			median(func(f keyFrame) float64 { return math.Abs(dsp.PowerDB(f.powers[g]) - dBm0[g]) }) > wanderDB {
			return
		}
	}
	// A window that is half over a key holds a little under half of its power, for the edge spreads some.
	edge := func(inside, step int) float64 {
		const half = 0.41
		share := func(i int) float64 {
			return math.Sqrt(k.frames[i].nominal[0][place[0]] / plateau[0] * k.frames[i].nominal[1][place[1]] / plateau[1])
		}
		for ; inside+step >= 0 && inside+step < len(k.frames); inside += step {
			if in, out := share(inside), share(inside+step); out < half {
				return float64(k.frames[inside].index) + float64(step)*min(max((in-half)/(in-out), -1), 1)
			}
		}
		return float64(k.frames[inside].index)
	}
	from, to := edge(first, -1), edge(last, 1)
	d := Digit{
		Key: dtmf.Key(place[0], place[1]), AtSeconds: max(math.Round((k.startSeconds+(from*keyHop+keyWindow/2)/second)*1000)/1000, 0),
		Ms: math.Round((to - from) * keyHop * 1000 / second), LowDBm0: dBm0[0], HighDBm0: dBm0[1], TwistDB: dBm0[1] - dBm0[0],
	}
	switch n := len(k.found); {
	case math.Abs(d.TwistDB) > mostTwistDB:
	case n > 0 && k.found[n-1].Key == d.Key && d.AtSeconds-k.found[n-1].endSeconds() < keyBreakMs/1000.0:
		k.found[n-1].Ms = math.Round(1000 * (d.endSeconds() - k.found[n-1].AtSeconds))
	case d.Ms >= shortestKeyMs && len(press) >= 3:
		k.found = append(k.found, d)
	}
}

// AddEvents adds keys that came as telephone events. One that was heard too is listed once.
func (r *Result) AddEvents(events ...Digit) {
	const slackSeconds = 0.05 // a gateway lets the start of a key through, before it knows it
	r.Digits = slices.DeleteFunc(r.Digits, func(d Digit) bool {
		return slices.ContainsFunc(events, func(e Digit) bool {
			return e.Key == d.Key && d.AtSeconds < e.endSeconds() && e.AtSeconds < d.endSeconds()+slackSeconds
		})
	})
	for _, e := range events {
		e.Event = true
		r.Digits = append(r.Digits, e)
	}
	slices.SortStableFunc(r.Digits, func(a, b Digit) int { return cmp.Compare(a.AtSeconds, b.AtSeconds) })
}
