package bench

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tipring/tipring/bench/internal/peer"
	"github.com/tipring/tipring/dsp/audio"
)

// firstRelease is the yardstick of a whole run.
const firstRelease = "8918408"

// talk saves so many seconds of a voice as a 16-bit WAV file.
func talk(b *testing.B, seconds, rateHz int) (path string) {
	path = filepath.Join(b.TempDir(), "talk.wav")
	file, err := os.Create(path)
	if err != nil {
		b.Fatal(err)
	}
	defer file.Close()
	w, err := audio.NewWriter(file, audio.WAV, audio.Format{RateHz: rateHz, Encoding: audio.S16})
	if err != nil {
		b.Fatal(err)
	}
	x := voice(rateHz, rateHz)
	for range seconds {
		_ = w.Write(x) // Close reports it
	}
	if err := w.Close(); err != nil {
		b.Fatal(err)
	}
	return path
}

// command is a job whose time is the processor's for a whole process, the system's included.
// In its line, =IN stands for in, and =OUT for a folder that starts empty.
func command(b *testing.B, program, line, in string) peer.Job {
	out, seconds := filepath.Join(b.TempDir(), "out"), math.NaN()
	arguments, places := strings.Fields(line), strings.NewReplacer("=IN", "="+in, "=OUT", "="+out)
	for i := range arguments {
		arguments[i] = places.Replace(arguments[i])
	}
	return peer.Job{Nanoseconds: func() float64 { return 1e9 * seconds }, Run: func() {
		if err := errors.Join(os.RemoveAll(out), os.Mkdir(out, 0o700)); err != nil {
			b.Fatal(err)
		}
		seconds = processorSeconds(b, program, arguments...)
	}}
}

// BenchmarkRun times the command from files to files.
func BenchmarkRun(b *testing.B) {
	now := build(b, "")
	for _, c := range [][2]string{
		{"line-to-pcm", "run --in line=IN --out pcm=OUT/a.wav"},
		{"pcm-to-line", "run --in pcm=IN --out line=OUT/a.wav --rate 44100"},
	} {
		b.Run(c[0], func(b *testing.B) {
			in := talk(b, 600, 44100)
			ns := fastest(b, []peer.Job{command(b, now, c[1], in), command(b, build(b, firstRelease), c[1], in)})
			b.ReportMetric(ns[0], "ns/op")
			b.ReportMetric(ns[1]/ns[0], "x-released")
		})
	}
	b.Run("call", func(b *testing.B) {
		const seconds, line = 3600, "run local-call --set network.delay_ms=20 --in line=IN --in far.line=IN --out line=OUT/a.wav --out far.line=OUT/b.wav"
		call, _ := callWork{block: 160, delayFrames: 160}.prepare(b)
		// It gets as long as the command does to meet a quiet moment.
		inMemory := peer.Job{Run: func() {}, Nanoseconds: func() float64 {
			ns := math.Inf(1)
			for range 1500 {
				ns = min(ns, turn(call))
			}
			return ns / callFrames
		}}
		ns := fastest(b, []peer.Job{inMemory, command(b, now, line, talk(b, seconds, second))})
		b.ReportMetric(ns[1], "ns/op")
		b.ReportMetric(ns[1]/(seconds*second), "ns/frame")
		b.ReportMetric(ns[0]*seconds*second/ns[1], "of-memory-speed")
	})
}
