package playback

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"pgregory.net/rapid"
)

const testRateHz, testBuffer = 8000, 80

// pacedCard calls back every 10 ms. Its microphone counts up from 1.
type pacedCard struct {
	p          *Player
	played     []int16
	dead       bool
	stop, done chan struct{}
}

func newPacedCard(r Request) *pacedCard {
	r.RateHz = testRateHz
	c := &pacedCard{p: newPlayer("paced", r), stop: make(chan struct{}), done: make(chan struct{})}
	c.p.stream = c
	return c
}

func (c *pacedCard) Start() error {
	if c.dead {
		return nil
	}
	go func() {
		defer close(c.done)
		out := make([]int16, testBuffer)
		for {
			select {
			case <-c.stop:
				return
			case <-time.After(time.Second * testBuffer / testRateHz):
				c.p.exchange(out, count(len(c.played)+1, testBuffer), false, false)
				c.played = append(c.played, out...)
			}
		}
	}()
	return nil
}

func (c *pacedCard) Stop() error {
	close(c.stop)
	<-c.done
	return nil
}

func (c *pacedCard) Close() error { return nil }

func (c *pacedCard) write(samples []int16) error {
	scaled := make([]float32, len(samples))
	for i, x := range samples {
		scaled[i] = float32(x) / fullScale
	}
	return c.p.Write(scaled)
}

func (c *pacedCard) sound() []int16 {
	return slices.DeleteFunc(slices.Clone(c.played), func(x int16) bool { return x == 0 })
}

// count returns n rising samples, none of them 0.
func count(from, n int) []int16 {
	samples := make([]int16, n)
	for i := range samples {
		samples[i] = int16((from+i-1)%30000 + 1)
	}
	return samples
}

func TestRingIsAQueue(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		size := rapid.IntRange(1, 20).Draw(t, "size")
		r, next := newRing(size), 1
		var queue []int16
		for _, n := range rapid.SliceOf(rapid.IntRange(-25, 25)).Draw(t, "moves") {
			if n > 0 {
				fits := min(n, size-len(queue))
				if got := r.put(count(next, n)); got != fits {
					t.Fatalf("put %d, want %d", got, fits)
				}
				queue, next = append(queue, count(next, fits)...), next+fits
				continue
			}
			got := make([]int16, -n)
			got = got[:r.take(got)]
			if want := queue[:min(-n, len(queue))]; !slices.Equal(got, want) {
				t.Fatalf("took %v, want %v", got, want)
			}
			queue = queue[len(got):]
		}
	})
}

// Nothing else runs in the bubble, so a callback that waited would deadlock or
// move the clock.
func TestCallbackNeitherAllocatesNorBlocks(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p, began := newPlayer("", Request{RateHz: testRateHz, Mic: true}), time.Now()
		in, out, block := count(1, testBuffer), make([]int16, testBuffer), count(1, p.lead+1)
		const rounds = 50
		// Each round plays, runs dry and waits, while the microphone overflows.
		allocations := testing.AllocsPerRun(1, func() {
			for range rounds {
				p.out.put(block)
				for range 10 {
					p.exchange(out, in, false, false)
				}
			}
		})
		if allocations != 0 || time.Since(began) != 0 {
			t.Errorf("%g allocations and %v of waiting", allocations, time.Since(began))
		}
		if got := p.Status().Underruns; got != 2*rounds {
			t.Errorf("%d underruns, want %d", got, 2*rounds)
		}
	})
}

func TestLongSoundPlaysWithoutAGap(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, want, shown := newPacedCard(Request{}), count(1, (aheadSeconds+5)*testRateHz+7), 0
		err := c.p.Play(t.Context(), func() error { return c.write(want) }, func(Status) { shown++ })
		if err != nil || !slices.Equal(c.played[:len(want)], want) || c.p.Status().Underruns != 0 || shown < 200 {
			t.Errorf("error %v, %+v, shown %d times", err, c.p.Status(), shown)
		}
	})
}

func TestAnUnderrunIsCountedAndLosesNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, want := newPacedCard(Request{Live: true}), count(1, 2000)
		err := c.p.Play(t.Context(), func() error {
			err := c.write(want[:1000])
			time.Sleep(time.Second)
			return errors.Join(err, c.write(want[1000:]))
		}, func(Status) {})
		if s := c.p.Status(); err != nil || s.Underruns != 1 || s.Seconds != 0.25 || !slices.Equal(c.sound(), want) {
			t.Errorf("error %v, %+v, %d samples of sound", err, s, len(c.sound()))
		}
	})
}

func TestMicrophoneDelayStaysShortAfterStalls(t *testing.T) {
	for stalls, mostSeconds := range []float64{0.06, 0.25, 0.25, 0.25} {
		synctest.Test(t, func(t *testing.T) {
			c, block := newPacedCard(Request{Mic: true}), make([]float32, 40)
			err := c.p.Play(t.Context(), func() error {
				for i := range 400 {
					if i%100 == 50 && i/100 < stalls {
						time.Sleep(time.Second / 2)
					}
					if _, err := c.p.Read(block); err != nil {
						return err
					}
					if err := c.p.Write(block); err != nil {
						return err
					}
				}
				return nil
			}, func(Status) {})
			at := len(c.played) - 2*testBuffer
			delay := float64(at+1-int(c.played[at])) / testRateHz
			if got := c.p.Status().Underruns; err != nil || delay <= 0 || delay > mostSeconds || got != int64(stalls) {
				t.Errorf("%d stalls: error %v, a delay of %g s, %d underruns", stalls, err, delay, got)
			}
			if got := c.p.Status().Overflows; got != int64(stalls) {
				t.Errorf("%d stalls: %d overflows", stalls, got)
			}
		})
	}
}

func TestTheCardsOwnOverflowIsCounted(t *testing.T) {
	p := newPlayer("", Request{RateHz: testRateHz, Mic: true})
	p.exchange(nil, make([]int16, testBuffer), false, true)
	if got := p.Status().Gaps(); got != "overflows: 1, underruns: 0" {
		t.Error(got)
	}
}

func TestPlayEndsWhateverIsStuck(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, pipe := newPacedCard(Request{Mic: true}), make(chan error)
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if err := c.p.Play(ctx, func() error { return <-pipe }, func(Status) {}); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("a stuck input gives %v", err)
		}
		close(pipe)

		c = newPacedCard(Request{})
		c.dead = true
		if err := c.p.Play(t.Context(), func() error { return c.write(count(1, 10)) }, func(Status) {}); !errors.Is(err, errStalled) {
			t.Errorf("a dead card gives %v", err)
		}
	})
}

func TestMeterShowsWhatWasPlayed(t *testing.T) {
	p := newPlayer("", Request{RateHz: testRateHz})
	block := make([]int16, testRateHz)
	block[9] = -fullScale / 32
	for range 62 {
		p.out.put(block)
		p.exchange(make([]int16, testRateHz), nil, false, false)
	}
	p.out.put(block)
	p.exchange(make([]int16, testRateHz/2), nil, true, false)
	for _, want := range []string{
		"1:02.5 [#####################         ] -30 dBFS  underruns: 1",
		"1:02.5 [                              ] -99 dBFS  underruns: 1",
	} {
		if got := p.Status().Meter(); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

func TestChoosingDevices(t *testing.T) {
	devices := []Device{
		{Number: 0, Name: "Webcam", Inputs: 1, DefaultInput: true},
		{Number: 1, Name: "USB Headset (hw:7,0)", Inputs: 1, Outputs: 2},
		{Number: 2, Name: "HDMI 2", Outputs: 2},
		{Number: 3, Name: "HDMI", Outputs: 2, DefaultOutput: true},
	}
	for name, want := range map[string]string{
		"": "HDMI+Webcam", "HDMI": "HDMI+Webcam", "2": "HDMI 2+Webcam", "headset": "USB Headset (hw:7,0)+USB Headset (hw:7,0)",
		"hdmi": "fits both", "webcam": "no such output", "7": "no such output",
	} {
		out, err := chooseOutput(devices, name)
		in, _ := chooseInput(devices, out, name != "")
		if err == nil && out.Name+"+"+in.Name != want || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %q, %q, %v; want %s", name, out.Name, in.Name, err, want)
		}
	}
	if _, err := chooseOutput(devices[:1], ""); !errors.Is(err, errNoCard) {
		t.Errorf("with no output: %v", err)
	}
	if _, err := chooseInput(devices[2:], devices[2], false); err == nil {
		t.Error("found a microphone where there is none")
	}
}
