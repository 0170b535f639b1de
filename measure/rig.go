package measure

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure/internal/playback"
)

// rigFrames is the block in which a rig runs its device.
const rigFrames = 1024

// Rig is a device with generators on its inputs and meters on its outputs.
// The rates of its taps should be multiples of the frame rate.
type Rig struct {
	// SettleSeconds and WindowSeconds are how long Send waits and then records.
	SettleSeconds, WindowSeconds float64
	// LargeSignal has a single tone into the first input meet the true circuit, even of a
	// schematic that needs ngspice for that. Each new tone then costs a transient.
	LargeSignal bool

	bench       *Bench
	wiring      channel.Wiring
	stream      channel.Stream // nil after an error
	recorded    playback.Path  // in its place, if the device is [Recorded]
	spoiled     bool           // its last excerpt is not to be trusted
	generators  []Generator
	signals     []dsp.Signal
	recordings  []Recording
	in, out     [][]float32
	frame, sent int64 // now, and when the signals started
}

// Connect wires one input of a device to one output. The device may be [Recorded].
func (b *Bench) Connect(d channel.Device, in, out channel.Tap) *Rig {
	return b.ConnectAll(d, []channel.Tap{in}, []channel.Tap{out})
}

// ConnectAll wires any number of inputs and outputs.
func (b *Bench) ConnectAll(d channel.Device, in, out []channel.Tap) *Rig {
	r := &Rig{
		SettleSeconds: 0.1, WindowSeconds: 0.25, bench: b,
		wiring: channel.Wiring{In: in, Out: out, Seed: b.seed},
		in:     make([][]float32, len(in)), out: make([][]float32, len(out)),
	}
	if recorded, ok := d.(Recorded); ok && len(in) == 1 && len(out) == 1 {
		path, err := recorded.Playback(in[0], out[0])
		b.Fail(err)
		r.recorded, b.replay.on = path, true
	} else if !b.stopped() {
		stream, err := d.Connect(r.wiring)
		if b.Fail(err); err == nil {
			r.stream, b.streams = stream, append(b.streams, stream)
		}
	}
	// Connect has already reported a point that does not exist.
	for _, tap := range in {
		info, _ := channel.Input(d, tap.Point)
		r.generators = append(r.generators, Generator{RateHz: tap.RateHz, Peak: info.InPeak, Seed: b.seed})
	}
	for _, tap := range out {
		info, _ := channel.Output(d, tap.Point)
		r.recordings = append(r.recordings, Recording{RateHz: tap.RateHz, Peak: info.OutPeak})
	}
	return r
}

// Play starts one signal at each input, in order. The other inputs fall silent.
func (r *Rig) Play(signals ...Signal) {
	r.signals, r.sent = r.signals[:0], r.frame
	if len(signals) > len(r.generators) {
		r.bench.Fail(fmt.Errorf("%d signals were played into %d inputs; connect more, or mix them with Together", len(signals), len(r.generators)))
		return
	}
	for i, signal := range signals {
		g := r.generators[i]
		g.Stream = "generator " + strconv.Itoa(i) + " at " + strconv.FormatInt(r.frame, 10)
		made, err := signal(g)
		if r.bench.Fail(err); err != nil {
			made = dsp.Sum{}
		}
		r.signals = append(r.signals, made)
	}
	r.sustain()
}

// Wait lets time pass.
func (r *Rig) Wait(seconds float64) {
	left := frames(seconds)
	if stream, ok := r.stream.(channel.Forgetful); ok && left > int64(stream.MemoryFrames()) && canSkip(dsp.Sum(r.signals)) {
		unheard := left - int64(stream.MemoryFrames())
		for i, signal := range r.signals {
			skip(signal, int64(r.wiring.In[i].Samples(r.frame, r.frame+unheard)))
		}
		stream.Leap(unheard)
		r.frame, r.bench.frames, left = r.frame+unheard, r.bench.frames+unheard, left-unheard
	}
	for ; left > 0 && r.recorded == nil; left -= rigFrames {
		r.record(min(left, rigFrames))
	}
}

// skipper is a signal that can pass over samples which no one would hear.
type skipper interface{ Skip(samples int64) }

func canSkip(signal dsp.Signal) bool {
	if sum, ok := signal.(dsp.Sum); ok {
		return !slices.ContainsFunc(sum, func(part dsp.Signal) bool { return !canSkip(part) })
	}
	_, ok := signal.(skipper)
	return ok
}

func skip(signal dsp.Signal, samples int64) {
	if sum, ok := signal.(dsp.Sum); ok {
		for _, part := range sum {
			skip(part, samples)
		}
		return
	}
	signal.(skipper).Skip(samples)
}

// Record lets time pass and returns what each output gave. The samples are
// valid until the rig is next used.
func (r *Rig) Record(seconds float64) []Recording {
	if r.recorded != nil {
		r.playBack(seconds)
	} else {
		r.record(frames(seconds))
	}
	return r.recordings
}

// Send plays the signals, lets the device settle, and records the first output.
func (r *Rig) Send(signals ...Signal) Recording {
	r.settle(signals...)
	return r.Record(r.WindowSeconds)[0]
}

func (r *Rig) settle(signals ...Signal) {
	r.Play(signals...)
	r.Wait(max(r.SettleSeconds, r.bench.settleSeconds))
}

func (r *Rig) record(total int64) {
	latency := 0
	if r.stream != nil {
		latency = r.stream.LatencyFrames()
	}
	for i := range r.recordings {
		rec := &r.recordings[i]
		rec.Samples = resized(rec.Samples, r.wiring.Out[i].Samples(r.frame, r.frame+total))
		rec.StartSeconds = seconds(r.frame - r.sent - int64(latency))
	}
	r.bench.frames += total
	if r.bench.stopped() {
		r.frame += total
		return
	}
	for start, end := r.frame, r.frame+total; r.frame < end; {
		next := min(r.frame+rigFrames, end)
		for i, tap := range r.wiring.In {
			r.in[i] = resized(r.in[i], tap.Samples(r.frame, next))
			if i < len(r.signals) {
				r.signals[i].Add(r.in[i])
			}
		}
		for i, tap := range r.wiring.Out {
			r.out[i] = r.recordings[i].Samples[tap.Samples(start, r.frame):tap.Samples(start, next)]
		}
		if r.stream != nil {
			r.stream.Process(r.out, r.in, int(next-r.frame))
		}
		r.frame = next
	}
	r.bench.Fail(channel.Failure(r.stream))
}

// resized returns n zeros, in buffer if it has room.
func resized(buffer []float32, n int) []float32 {
	buffer = slices.Grow(buffer[:0], n)[:n]
	clear(buffer)
	return buffer
}

func frames(seconds float64) int64 { return int64(math.Round(seconds * channel.FrameRateHz)) }

func seconds(frames int64) float64 { return float64(frames) / channel.FrameRateHz }
