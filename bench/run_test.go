package bench

import (
	"math"
	"os"
	"path/filepath"
	"slices"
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

// process is a job whose time is the processor's for a whole command, the system's included.
func process(b *testing.B, program string, arguments ...string) peer.Job {
	seconds := math.NaN()
	return peer.Job{Run: func() { seconds = processorSeconds(b, program, arguments...) }, Nanoseconds: func() float64 { return 1e9 * seconds }}
}

// BenchmarkRun times the command from files to files.
func BenchmarkRun(b *testing.B) {
	now := build(b, "")
	beside := func(name string, arguments ...string) {
		b.Run(name, func(b *testing.B) {
			const seconds = 600
			command := slices.Concat([]string{"run"}, arguments)
			for i, argument := range command {
				command[i] = os.Expand(argument, func(file string) string {
					if file == "IN" {
						return talk(b, seconds, 44100)
					}
					return filepath.Join(b.TempDir(), "out.wav")
				})
			}
			ns := fastest(b, []peer.Job{process(b, now, command...), process(b, build(b, firstRelease), command...)})
			b.ReportMetric(ns[0], "ns/op")
			b.ReportMetric(ns[1]/ns[0], "x-released")
		})
	}
	beside("line-to-pcm", "--in=line=$IN", "--out=pcm=$OUT")
	beside("pcm-to-line", "--in=pcm=$IN", "--out=line=$OUT", "--rate=44100")
	b.Run("call", func(b *testing.B) {
		const seconds = 3600
		in, out := talk(b, seconds, second), b.TempDir()
		call, _ := callWork{block: 160, delayFrames: 160}.prepare(b)
		// It gets as long as the command does to meet a quiet moment.
		inMemory := peer.Job{Run: func() {}, Nanoseconds: func() float64 {
			ns := math.Inf(1)
			for range 1500 {
				ns = min(ns, turn(call))
			}
			return ns
		}}
		ns := fastest(b, []peer.Job{inMemory, process(b, now, "run", "local-call", "--set=network.delay_ms=20",
			"--in=line="+in, "--in=far.line="+in, "--out=line="+filepath.Join(out, "near.wav"), "--out=far.line="+filepath.Join(out, "far.wav"))})
		b.ReportMetric(ns[1], "ns/op")
		b.ReportMetric(ns[1]/(seconds*second), "ns/frame")
		b.ReportMetric(ns[0]/callFrames/(ns[1]/(seconds*second)), "of-memory-speed")
	})
}
