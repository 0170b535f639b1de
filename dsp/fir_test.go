package dsp

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/tipring/tipring/internal/kernel/kerneltest"
)

// bankShape describes a random bank. With intervals, it is interpolated.
type bankShape struct{ inHz, outHz, taps, delay, intervals int }

var bankShapes = []bankShape{
	{8000, 8000, 1, 0, 0},
	{8000, 8000, 131, 0, 0},
	{8000, 8000, 80, 2500, 0},
	{8000, 8000, 10, 9, 0},
	{8000, 8000, 50, 1, 0},
	{8000, 8000, 2100, 3, 0}, // in partitions
	{8000, 8000, 600, 27, 0},
	{256000, 8000, 700, 33, 0},
	{40000, 8000, 2800, 11, 0},
	{256000, 8000, 3, 0, 0}, // the window skips inputs
	{48000, 8000, 100, 1, 0},
	{8000, 256000, 20, 2, 0},
	{8000, 16000, 100, 0, 0},
	{12000, 8000, 17, 5, 0},
	{44100, 8000, 90, 7, 0},
	{8000, 44100, 33, 0, 0},
	{22050, 8000, 16, 0, 0},
	{8000, 11025, 130, 4, 0},
	{6000, 8000, 40, 0, 0}, // one tile's rows
	{44101, 8000, 50, 3, 64},
	{8000, 44101, 18, 0, 1},
}

func (s bankShape) String() string { return fmt.Sprintf("%d to %d by %d", s.inHz, s.outHz, s.taps) }

func uniformSamples(r *rand.Rand, n int) []float32 {
	x := make([]float32, n)
	for i := range x {
		x[i] = 2*r.Float32() - 1
	}
	return x
}

func (s bankShape) build(t *testing.T, r *rand.Rand) (Bank, *FIR) {
	t.Helper()
	b := Bank{InRateHz: s.inHz, OutRateHz: s.outHz, Delay: s.delay, Interpolate: s.intervals > 0}
	rows, _ := b.ratio()
	if b.Interpolate {
		rows = s.intervals + 1
	}
	for range rows {
		b.Phases = append(b.Phases, uniformSamples(r, s.taps))
	}
	f, err := NewPolyphase(b)
	if err != nil {
		t.Fatal(err)
	}
	return b, f
}

// samplesIn returns how many samples at a rate fall within frames of 8 kHz.
func samplesIn(frames, rateHz int) int { return (frames*rateHz + 7999) / 8000 }

// feed calls process on successive blocks, whose sizes are in frames.
func (s bankShape) feed(dst, src []float32, frames int, block func() int, process func(dst, src []float32)) {
	for from := 0; from < frames; {
		to := min(from+block(), frames)
		process(dst[samplesIn(from, s.outHz):samplesIn(to, s.outHz)], src[samplesIn(from, s.inHz):samplesIn(to, s.inHz)])
		from = to
	}
}

// byDefinition computes output m as the comment on Bank has it.
func byDefinition(b Bank, x []float32, m int) (y float64) {
	n, fraction := m*b.InRateHz/b.OutRateHz, m*b.InRateHz%b.OutRateHz
	lower, upper, weight := fraction*len(b.Phases)/b.OutRateHz, 0, 0.0
	if b.Interpolate {
		whole, part := math.Modf(float64(fraction*(len(b.Phases)-1)) / float64(b.OutRateHz))
		lower, upper, weight = int(whole), int(whole)+1, part
	}
	for k := 0; k < len(b.Phases[0]) && k <= n-b.Delay; k++ {
		y += ((1-weight)*float64(b.Phases[lower][k]) + weight*float64(b.Phases[upper][k])) * float64(x[n-b.Delay-k])
	}
	return y
}

func firstDifference(a, b []float32) int {
	for i := range a {
		if math.Float32bits(a[i]) != math.Float32bits(b[i]) {
			return i
		}
	}
	return -1
}

func eachBank(t *testing.T, test func(t *testing.T, s bankShape, r *rand.Rand)) {
	kerneltest.EachPath(t, func(t *testing.T) {
		for i, s := range bankShapes {
			t.Run(s.String(), func(t *testing.T) { test(t, s, rand.New(rand.NewPCG(1, uint64(i)))) })
		}
	})
}

func TestFIRMeetsItsDefinitionAtAnyBlockSize(t *testing.T) {
	const frames = 7000
	eachBank(t, func(t *testing.T, s bankShape, r *rand.Rand) {
		b, f := s.build(t, r)
		x, whole := uniformSamples(r, samplesIn(frames, s.inHz)), uniformSamples(r, samplesIn(frames, s.outHz))
		f.Process(whole, x)
		for m, y := range whole {
			if want := byDefinition(b, x, m); !(math.Abs(float64(y)-want) <= 0x1p-22*float64(s.taps)) {
				t.Fatalf("output %d is %g, want %g", m, y, want)
			}
		}
		for _, size := range []int{1, 2, 3, 7, 160, 333, 4096} {
			f.Reset()
			y := make([]float32, len(whole))
			s.feed(y, x, frames, func() int { return size }, f.Process)
			if m := firstDifference(y, whole); m >= 0 {
				t.Fatalf("blocks of %d: output %d is %g, but %g in one block", size, m, y[m], whole[m])
			}
		}

		// Any mixture of calls, in blocks of any size.
		f.Reset()
		y := uniformSamples(r, len(whole))
		s.feed(y, x, frames, func() int { return r.IntN(1 << r.IntN(10)) }, func(dst, src []float32) {
			want := slices.Clone(whole[:len(dst)])
			whole = whole[len(dst):]
			switch r.IntN(4) {
			case 0:
				f.Skip(len(dst), src)
				return
			case 1:
				for m := range want {
					want[m] += dst[m]
				}
				f.Add(dst, src)
			case 2: // inputs ahead of outputs, so the line may have to grow
				f.Process(nil, src)
				f.Process(dst, nil)
			default:
				f.Process(dst, src)
			}
			if m := firstDifference(dst, want); m >= 0 {
				t.Fatalf("mixed calls: output %d of a block is %g, want %g", m, dst[m], want[m])
			}
		})
	})
}

func TestALostSampleSpoilsTheSameOutputsAtAnyBlockSize(t *testing.T) {
	const frames = 1200
	eachBank(t, func(t *testing.T, s bankShape, r *rand.Rand) {
		_, f := s.build(t, r)
		x := uniformSamples(r, samplesIn(frames, s.inHz))
		x[len(x)/4+r.IntN(50)], x[len(x)*3/4+r.IntN(50)] = float32(math.NaN()), float32(math.Inf(1))
		spoilt := func(size int) (marks []bool) {
			f.Reset()
			y := make([]float32, samplesIn(frames, s.outHz))
			s.feed(y, x, frames, func() int { return size }, f.Process)
			for _, v := range y {
				marks = append(marks, !(math.Abs(float64(v)) <= math.MaxFloat32))
			}
			return marks
		}
		for _, size := range []int{7, 160, frames} {
			if !slices.Equal(spoilt(size), spoilt(1)) {
				t.Errorf("blocks of %d differ from blocks of one", size)
			}
		}
	})
}

func TestFIRAllocatesNothing(t *testing.T) {
	const frames = 5000
	eachBank(t, func(t *testing.T, s bankShape, r *rand.Rand) {
		_, f := s.build(t, r)
		x, y := uniformSamples(r, samplesIn(frames, s.inHz)), make([]float32, samplesIn(frames, s.outHz))
		room := cap(f.line)
		// The count is the whole process's, so one run alone can catch the runtime's own.
		allocations := testing.AllocsPerRun(3, func() {
			f.Reset()
			// Leave as many outputs pending as Process allows.
			for given, taken := 0, 0; given < len(x); {
				more := min(given+r.IntN(1<<r.IntN(15)), len(x))
				upTo := max(taken, ((more-1)*s.outHz+s.inHz-1)/s.inHz-1)
				f.Add(y[taken:upTo], x[given:more])
				given, taken = more, upTo
			}
		})
		if allocations != 0 || cap(f.line) != room {
			t.Errorf("%g allocations, and a line of %d became %d", allocations, room, cap(f.line))
		}
	})
}

func TestFIRKeepsOutputsLeftPending(t *testing.T) {
	f, err := NewFIR([]float32{0, 1})
	if err != nil {
		t.Fatal(err)
	}
	x, y := uniformSamples(rand.New(rand.NewPCG(2, 2)), 20000), make([]float32, 20000)
	f.Process(nil, x)
	f.Process(y, nil)
	if !slices.Equal(y[1:], x[:len(x)-1]) {
		t.Error("the output is not the input, a sample later")
	}
	defer func() {
		if recover() == nil {
			t.Error("an output was given without its input")
		}
	}()
	f.Process(y[:1], nil)
}

func TestFIRMakesNoDenormals(t *testing.T) {
	kerneltest.EachPath(t, func(t *testing.T) {
		x := make([]float32, 400)
		for i := range x {
			x[i] = float32(math.Pow(-0.7, float64(i))) // dies away through the denormals
		}
		f, err := NewFIR(x)
		if err != nil {
			t.Fatal(err)
		}
		y := make([]float32, len(x))
		f.Process(y, x)
		for m, v := range y {
			if v != 0 && math.Abs(float64(v)) < 0x1p-126 {
				t.Fatalf("output %d is %g", m, v)
			}
		}
	})
}

func TestBadBanksAreRefused(t *testing.T) {
	one := [][]float32{{1}}
	for want, b := range map[string]Bank{
		"rates of 0 Hz in":         {Phases: one, OutRateHz: 1},
		"a delay of -1":            {Phases: one, InRateHz: 1, OutRateHz: 1, Delay: -1},
		"give one from 0":          {Phases: one, InRateHz: 1, OutRateHz: 1, Delay: math.MaxInt},
		"no taps":                  {Phases: [][]float32{{}}, InRateHz: 1, OutRateHz: 1},
		"give at least two":        {Phases: one, InRateHz: 1, OutRateHz: 1, Interpolate: true},
		"give 441, or set":         {Phases: one, InRateHz: 8000, OutRateHz: 44100},
		"phase 1 has 2 taps":       {Phases: [][]float32{{1}, {1, 2}}, InRateHz: 1, OutRateHz: 2},
		"tap 1 of phase 0 is NaN":  {Phases: [][]float32{{1, float32(math.NaN())}}, InRateHz: 1, OutRateHz: 1},
		"tap 0 of phase 0 is -Inf": {Phases: [][]float32{{float32(math.Inf(-1))}}, InRateHz: 1, OutRateHz: 1},
	} {
		if _, err := NewPolyphase(b); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want one with %q", err, want)
		}
	}
}

func ExampleNewPolyphase() {
	// Double the rate by drawing straight lines between the samples.
	f, err := NewPolyphase(Bank{Phases: [][]float32{{0, 1}, {0.5, 0.5}}, InRateHz: 8000, OutRateHz: 16000})
	if err != nil {
		fmt.Println(err)
		return
	}
	y := make([]float32, 6)
	f.Process(y, []float32{2, 4, 8})
	fmt.Println(y)
	// Output: [0 1 2 3 4 6]
}
